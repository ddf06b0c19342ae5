(** Unconstrained and Cardinality keep the contract of Calls.v. The work is in `largest`. *)
From MNL Require Export Evaluation.

(** The set A is heaviest among those of at most K products, if a threshold parts it from the rest. *)
Definition top N K (w : nat -> R) A := exists t, 0 <= t /\ (length (members N A) <= K)%nat /\
  (t = 0 \/ length (members N A) = K) /\ forall i, (i < N)%nat -> if A i then t <= w i else w i <= t.

Lemma top_heaviest N K w A Q : top N K w A -> size N Q <= INR K -> over N Q w <= over N A w.
Proof.
  intros (t & Ht & _ & Hfull & H) HQ.
  assert (P : over N Q (fun i => w i + - t) <= over N A (fun i => w i + - t)).
  { apply sum_le. intros i Hi. specialize (H i Hi). destruct (A i), (Q i); lra. }
  rewrite !over_plus, !over_const, (size_members N A) in P. destruct Hfull as [-> | E]; [|rewrite E in P]; nra.
Qed.

Lemma members_at_most N A : (length (members N A) <= N)%nat.
Proof. rewrite <- (seq_length N 0) at 2. induction (seq 0 N); simpl; [|destruct (A a); simpl]; lia. Qed.

Lemma cut_sorted (key : nat -> R) l k : (k < length l)%nat -> exists low x high,
  sort_by key l = low ++ x :: high /\ length low = k /\ (forall y, In y low -> key y <= key x) /\ forall y, In y high -> key x <= key y.
Proof.
  intros H. rewrite <- (sort_perm key l) in H. destruct (nth_split _ O H) as (low & high & E & L).
  pose proof (sort_rises key l) as T. rewrite E in T. apply sorted_split in T as [T1 T2].
  eexists low, _, high. repeat split; eauto.
Qed.

(** The K-th largest weight t of those in P: at least K weights reach it, and at most K pass it. *)
Lemma cutoff N K w P : let l := members N P in (0 < K < length l)%nat -> exists j, In j l /\
  nth (length l - K) (sort_by real (map (fun i => Real (w i)) l)) Error = Real (w j) /\
  (K <= length (members N (fun i => decide (w j <= w i)%R)))%nat.
Proof.
  intros l H. destruct (cut_sorted w l (length l - K)) as (low & j & high & E & L & _ & Hhigh); [lia|].
  pose proof (sort_perm w l) as S. rewrite E in S. exists j. repeat split.
  - rewrite <- S. apply in_elt.
  - rewrite sort_map, (nth_map _ _ O); cbn [real]; change (fun x => w x) with w; rewrite E, <- ?L, ?nth_middle; auto.
    rewrite app_length. simpl. lia.
  - apply Nat.le_trans with (length (j :: high)); [apply Permutation_length in S; rewrite app_length in S; lia|].
    apply NoDup_incl_length; [apply (NoDup_parts low); rewrite S; apply NoDup_filter, seq_NoDup|].
    intros i Hi. assert (Hl : In i l) by (rewrite <- S; auto using in_or_app). apply in_members in Hl.
    apply in_members. rewrite decide_true. split; [easy|]. destruct Hi as [<- | Hi%Hhigh]; lra.
Qed.

(** Of too many that reach the cutoff, the first K in falling order. *)
Lemma break_ties N K w t : let l := members N (fun i => decide (t <= w i)) in 0 <= t -> (K < length l)%nat ->
  let chosen := firstn K (sort_by (fun i => 0 - w i) l) in
  distinct_products N chosen /\ top N K w (set_of chosen).
Proof.
  intros l Ht H. destruct (cut_sorted (fun i => 0 - w i) l K H) as (low & j & high & E & L & Hlow & Hhigh).
  pose proof (sort_perm (fun i => 0 - w i) l) as S. rewrite E in *. subst K. rewrite firstn_app, Nat.sub_diag, firstn_all, app_nil_r.
  assert (M : forall i, In i (low ++ j :: high) <-> (i < N)%nat /\ t <= w i) by (intros; unfold l in S; now rewrite S, in_members, decide_true).
  assert (D : NoDup low) by (apply (NoDup_parts _ (j :: high)); rewrite S; apply NoDup_filter, seq_NoDup).
  assert (B : forall i, In i low -> (i < N)%nat) by (intros; apply M; auto using in_or_app).
  repeat split; auto. destruct (proj1 (M j) (in_elt _ _ _)). exists (w j). rewrite (members_set_of N low (conj D B)).
  repeat split; auto; [lra|]. intros i Hi. pose proof (in_set_of low i) as I.
  destruct (set_of low i); [specialize (Hlow i (proj1 I eq_refl)); lra|]. destruct (Rlt_le_dec (w i) t) as [|Hw]; [lra|].
  destruct (in_app_or _ _ _ (proj2 (M i) (conj Hi Hw))) as [X%I | [<- | X%Hhigh]]; [easy | lra | lra].
Qed.

Lemma gather_ranked (key : nat -> R) l K :
  map (fun i => nth i l O) (firstn K (sort_by (fun i => key (nth i l O)) (seq 0 (length l)))) = firstn K (sort_by key l).
Proof. now rewrite <- firstn_map, <- sort_map, by_position. Qed.

Lemma largest_rule {world : World} N K w :
  holds (fun out => exists A, out = integers Array (members N A) /\ top N K w A) (py_largest [vector Array N w; int K]).
Proof.
  enter. run. set (P := fun i => decide (0 < w i)).
  assert (Hzero : K = O -> exists A, integers Array [] = integers Array (members N A) /\ top N K w A).
  { assert (E : members N empty = []) by now induction (seq 0 N). intros ->. exists empty. unfold top. rewrite E. split; [easy|].
    exists (sum N (fun i => Rabs (w i))). repeat split; auto using sum_nonneg, Rabs_pos. intros i Hi.
    apply (Rle_trans _ _ _ (Rle_abs _)), (sum_term N (fun i => Rabs (w i))); auto using Rabs_pos. }
  split_on (INR (length (members N P)) <= INR K) as Hfew; [|split_on (INR K = 0) as H0].
  - finish. apply INR_le in Hfew. rewrite firstn_all2 by now rewrite map_length. exists P. split; [easy|]. exists 0.
    repeat split; auto; [lra|]. intros i _. unfold P. split_on (0 < w i); lra.
  - finish. apply (INR_eq K 0) in H0. subst K. now apply Hzero.
  - assert (HK : (0 < K < length (members N P))%nat) by (split; apply INR_lt; pose proof (pos_INR K); simpl; lra).
    destruct (cutoff N K w P HK) as (j & Hj & Ej & Hmany). apply in_members in Hj as [_ Hj]. apply -> decide_true in Hj.
    set (parted i := if i =? length (members N P) - K then Real (w j) else Error).
    assert (Epart : method_partition [Seq Array (map (fun i => Real (w i)) (members N P)); Int (0 - Z.of_nat K)] =
                    Seq Tuple [Nothing; Seq Array (map parted (seq 0 (length (members N P))))]).
    { destruct (from_the_end (fun i => Real (w i)) _ K HK) as [E1 E2]. unfold method_partition. rewrite E1, E2, map_length.
      apply guard_rule; [condition|]. do 3 f_equal. apply table_ext. intros i _. unfold parted.
      now destruct (Nat.eqb_spec i (length (members N P) - K)) as [-> |]. }
    assert (Ecut : item [Seq Array (map parted (seq 0 (length (members N P)))); Int (0 - Z.of_nat K)] = Real (w j)).
    { etransitivity; [apply from_the_end; now rewrite seq_length|]. rewrite seq_length, seq_nth by lia. unfold parted. now rewrite Nat.eqb_refl. }
    run. set (G := fun i => decide (w j <= w i)) in *. split_on (INR K < INR (length (members N G))) as Hties.
    + apply INR_lt in Hties. destruct (break_ties N K w (w j) ltac:(lra) Hties) as (D & T). fold G in D, T.
      assert (Eorder : prefix [Seq Array (ranking real (map (fun i => Real (0 - w i)) (members N G))); int K] = integers Array
        (firstn K (sort_by (fun i => 0 - w (nth i (members N G) O)) (seq 0 (length (members N G)))))).
      { apply guard_rule; [condition|]. now rewrite ranking_map, firstn_map, Nat2Z.id. }
      set (places := firstn K (sort_by _ (seq 0 _))) in Eorder.
      assert (Epick : item [integers Array (members N G); integers Array places] =
                      integers Array (firstn K (sort_by (fun i => 0 - w i) (members N G)))).
      { rewrite <- gather_ranked, map_map. apply gather_rule, sequence_rule; auto. intros i Hi. rewrite entry_int. apply (nth_map (fun i => int i)).
        assert (X : In i (seq 0 (length (members N G)))); [|apply in_seq in X; lia].
        eapply in_sort. rewrite <- (firstn_skipn K). apply in_or_app. left. exact Hi. }
      run. finish. rewrite (sort_products N) by auto. eauto.
    + finish. exists G. split; [easy|]. exists (w j). assert (length (members N G) <= K)%nat by (apply INR_le; lra).
      repeat split; try lra; try lia. intros i _. unfold G. split_on (w j <= w i); lra.
Qed.

Section Sizes.
  Context {world : World}.

  (** The base class's way of filling an offer is greedy, for any class whose `allows` is right. *)
  Lemma fitting_rule N F class fields l : let C := Object class fields in
    (forall t, distinct_products N t -> dot_allows [C; integers List t] = Bool (F (set_of t))) -> distinct_products N l ->
    py_Constraint_fitting [C; integers List l] = Seq Iterator (map Bool (greedy F [] l)).
  Proof.
    intros C Hallows D. subst C. apply equation. enter. run.
    eapply (For_rule (fun m st => exists out t, st = [Seq Iterator out; integers List t] /\ distinct_products N (t ++ m) /\
      out ++ map Bool (greedy F t m) = map Bool (greedy F [] l))); [reflexivity | | |].
    - now exists [], [].
    - intros i m st again (out & t & -> & Dt & E) IH. pose proof (distinct_without _ _ _ _ Dt). rewrite moved in Dt.
      pose proof (Hallows _ (distinct_prefix _ _ _ Dt)) as Efits. rewrite map_app in Efits. cbn [map] in Efits. clear Hallows.
      assert (Epop : forall xs, method_pop [Seq List (xs ++ [int i])] = Seq Tuple [int i; Seq List xs])
        by (intros; unfold method_pop; now rewrite last_last, removelast_last).
      cbn [greedy] in E. destruct (F (set_of (t ++ [i]))); run; apply IH.
      + eexists _, (t ++ [i]). rewrite map_app. split; [|split]; auto. now rewrite <- moved.
      + eexists _, t. split; [|split]; auto. now rewrite <- moved.
    - intros st (out & t & -> & _ & <-). finish. now rewrite app_nil_r.
  Qed.

  (** About [py_Unconstrained_heaviest], [py_Unconstrained_allows] and [py_Constraint_check_products]. *)
  Lemma unconstrained N given : (1 <= N)%nat -> given = Nothing \/ given = py_new_unconstrained@[] -> stands_for N (fun _ => true) given.
  Proof.
    intros HN Hgiven. assert (exists fields, the_constraint given = Object "Unconstrained" fields) as [fields E]
      by (exists (look_up [] Error); now destruct Hgiven as [-> | ->]).
    unfold stands_for. rewrite E. repeat apply conj; [easy | easy | computes | computes | intros w | intros l D].
    - destruct (largest_rule N N w) as (A & EA & T). exists A. split; [computes|].
      split; [reflexivity|]. intros Q _. apply (top_heaviest _ _ _ _ _ T). rewrite size_members. apply le_INR, members_at_most.
    - pose proof (fitting_rule N (fun _ => true) "Unconstrained" fields l ltac:(intros; computes) D). split; computes.
  Qed.

  (** About [py_Cardinality___post_init__], [py_Cardinality_heaviest] and [py_Cardinality_allows]. *)
  Lemma cardinality N K : (1 <= N)%nat -> stands_for N (at_most N K) py_new_cardinality@[int K].
  Proof.
    intros HN. assert (exists fields, py_new_cardinality@[int K] = Object "Cardinality" fields /\
      fields "max_size"%string = int K) as (fields & E & HK) by (eexists; split; computes).
    assert (Hallows : forall t, distinct_products N t ->
      dot_allows [Object "Cardinality" fields; integers List t] = Bool (at_most N K (set_of t))).
    { intros t Dt. etransitivity; [evaluate|]. f_equal. apply eq_true_iff_eq.
      tidy. now rewrite at_most_spec, size_members, (members_set_of N t), decide_true. }
    unfold stands_for. rewrite E. cbn [the_constraint]. split; [apply at_most_family|]. repeat apply conj; [computes | computes | intros w | intros l D].
    - destruct (largest_rule N K w) as (A & EA & T). exists A. split; [computes|].
      split; [|intros Q HQ%at_most_spec; apply (top_heaviest N K); auto].
      apply at_most_spec. rewrite size_members. apply le_INR. destruct T as (? & _ & ? & _). auto.
    - pose proof (fitting_rule N _ _ _ l Hallows D). split; [exact (Hallows l D) | computes].
  Qed.
End Sizes.
