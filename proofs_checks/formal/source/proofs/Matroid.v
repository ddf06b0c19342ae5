(** Limits on groups form a matroid, so taking the heaviest products first gives a heaviest set. *)
From MNL Require Export Lists.

Definition added (f : nat -> R) l := fold_right (fun i s => f i + s) 0 l.

Lemma added_app f l m : added f (l ++ m) = added f l + added f m.
Proof. induction l; simpl; lra. Qed.

Lemma over_set_of N f l : distinct_products N l -> over N (set_of l) f = added f l.
Proof.
  intros D. rewrite <- total_members. transitivity (added f (members N (set_of l))).
  - unfold total_of. induction (members N _); simpl; congruence.
  - generalize (members_set_of N l D). generalize (members N (set_of l)). clear. induction 1; simpl; lra.
Qed.

Lemma filter_distinct N P l : distinct_products N l -> distinct_products N (filter P l).
Proof. intros [D B]. split; [now apply NoDup_filter | intros i H%filter_In; now apply B]. Qed.

Lemma picks_app F l m : forall t, picks F t (l ++ m) = picks F t l ++ picks F (t ++ picks F t l) m.
Proof. induction l; intros t; simpl; [now rewrite app_nil_r|]. destruct F; rewrite IHl; [now rewrite <- moved | easy]. Qed.

Lemma fewer_fit N F l m : family N F -> incl l m -> F (set_of m) = true -> F (set_of l) = true.
Proof. intros HF H E. apply (proj2 HF _ _ E). intros i _. rewrite !in_set_of. apply H. Qed.

Lemma picks_maximal N F l i : family N F -> In i l -> forall t,
  F (set_of ((t ++ picks F t l) ++ [i])) = true -> In i (picks F t l).
Proof.
  intros HF. induction l as [|a l IH]; [easy|]. intros Hi t. simpl. destruct (F (set_of (t ++ [a]))) eqn:E, Hi as [<- | Hi]; intros H.
  - apply in_eq.
  - right. apply IH; auto. now rewrite <- moved.
  - apply (fewer_fit N F (t ++ [a])) in H; [congruence | easy |]. intros j. rewrite !in_app_iff. tauto.
  - now apply IH.
Qed.

Lemma greedy_all N F l : family N F -> forall t, F (set_of t) = true -> forallb is_true (map Bool (greedy F t l)) = F (set_of (t ++ l)).
Proof.
  intros HF. induction l as [|a l IH]; intros t Ht; simpl; [now rewrite app_nil_r|]. rewrite (moved t a l).
  destruct (F (set_of (t ++ [a]))) eqn:E; simpl; [now apply IH|]. destruct (F (set_of (_ ++ l))) eqn:H; [|easy].
  apply (fewer_fit N F (t ++ [a])) in H; [congruence | easy | apply incl_appl, incl_refl].
Qed.

(** * Greed is best wherever it takes as many products from each list as can be taken *)

Section Greed.
  Variables (N : nat) (F : assortment -> bool) (w : nat -> R) (Q : assortment).
  Hypothesis Hmost : forall l, distinct_products N l -> (length (filter Q l) <= length (picks F [] l))%nat.

  Lemma greed_dominates l : distinct_products N l -> StronglySorted (fun x y => 0 - w x <= 0 - w y) l ->
    forall t, (forall i, In i l -> t <= w i) ->
    added w (filter Q l) - t * INR (length (filter Q l)) <= added w (picks F [] l) - t * INR (length (picks F [] l)).
  Proof.
    induction l as [|x l IH] using rev_ind; intros D S t Ht; [simpl; lra|].
    assert (S' : StronglySorted (fun x y => 0 - w x <= 0 - w y) l).
    { clear - S. induction l; [constructor|]. inversion_clear S as [|? ? ? H']. apply Forall_app in H'. constructor; tauto. }
    specialize (IH (distinct_prefix _ _ _ D) S' (w x)). apply sorted_split in S as [S _].
    specialize (IH ltac:(intros i Hi%S; lra)). specialize (Ht x (in_elt _ _ _)). apply Hmost, le_INR in D. revert D.
    rewrite filter_app, picks_app, !added_app, !app_length, !plus_INR. simpl. destruct (Q x), (F _); simpl; nra.
  Qed.

  Definition heaviest_first := sort_by (fun i => 0 - w i) (members N (fun i => decide (0 < w i))).

  Lemma heaviest_first_distinct : distinct_products N heaviest_first.
  Proof. unfold heaviest_first. split; [rewrite sort_perm; apply (members_distinct N) | now intros i H%in_sort%in_members]. Qed.

  Lemma greed_is_best : over N Q w <= over N (set_of (picks F [] heaviest_first)) w.
  Proof.
    pose proof heaviest_first_distinct as D.
    assert (I : forall i, In i heaviest_first <-> (i < N)%nat /\ 0 < w i)
      by (intros; unfold heaviest_first; now rewrite in_sort, in_members, decide_true).
    apply Rle_trans with (over N (set_of (filter Q heaviest_first)) w).
    - apply sum_le. intros i Hi. pose proof (in_set_of (filter Q heaviest_first) i) as H. rewrite filter_In, I in H.
      destruct (Q i), set_of; try lra; destruct (Rlt_dec 0 (w i)); try lra; intuition discriminate.
    - rewrite !over_set_of by auto using filter_distinct, picks_distinct.
      pose proof (greed_dominates _ D (sort_rises _ _) 0 ltac:(intros i H%I; lra)). lra.
  Qed.
End Greed.

(** * Groups *)

Section Groups.
  Variables (N : nat) (groups : list (list nat)) (limits : list nat) (max_size : option nat).
  Hypothesis Hgroups : NoDup (concat groups).
  Notation F := (within_limits N groups limits max_size).

  Definition group_of i := find (fun g => set_of (nth g groups []) i) (seq 0 (length groups)).
  Definition held g t := length (filter (fun i => decide (group_of i = g)) t).

  Lemma group_exists i g : group_of i = Some g -> (g < length groups)%nat /\ In i (nth g groups []).
  Proof. intros [H%in_seq E%in_set_of]%find_some. split; [lia | easy]. Qed.

  Lemma one_group i : forall g h, In i (nth g groups []) -> In i (nth h groups []) -> g = h.
  Proof.
    induction groups as [|a l IH]; [now intros [|]|].
    assert (X : forall g, In i a -> ~ In i (nth g l [])).
    { intros g (p & q & ->)%in_split Hg. simpl in Hgroups. rewrite <- app_assoc in Hgroups. apply NoDup_remove_2 in Hgroups.
      apply Hgroups. rewrite !in_app_iff, in_concat. do 2 right. exists (nth g l []). split; [|easy].
      destruct (nth_in_or_default g l []) as [|E]; [easy | now rewrite E in Hg]. }
    intros [|g] [|h]; simpl; intros Hg Hh; [easy | now apply X in Hh | now apply X in Hg |].
    f_equal. apply IH; auto. apply (NoDup_parts _ _ Hgroups).
  Qed.

  Lemma group_spec i g : (g < length groups)%nat -> set_of (nth g groups []) i = decide (group_of i = Some g).
  Proof.
    intros Hg. apply eq_true_iff_eq. rewrite decide_true, in_set_of. split; [intros Hi | apply group_exists].
    destruct (group_of i) as [h|] eqn:E; [apply group_exists in E as [_ E]; f_equal; eauto using one_group|].
    apply in_set_of in Hi. rewrite (find_none _ _ E g) in Hi; [easy | apply in_seq; lia].
  Qed.

  Lemma limits_family : family N F.
  Proof.
    unfold within_limits. split.
    - apply andb_true_intro. split; [apply forallb_forall; intros | destruct max_size; [|easy]]; apply (at_most_family N).
    - intros A Q [H1 H2]%andb_prop H. apply andb_true_intro. split.
      + rewrite forallb_forall in *. intros g Hg. apply (proj2 (at_most_family N _) _ _ (H1 g Hg)).
        intros i Hi [? ?]%andb_prop. auto using andb_true_intro.
      + destruct max_size; [|easy]. now apply (proj2 (at_most_family N _) A).
  Qed.

  Lemma at_most_length K t : distinct_products N t -> at_most N K (set_of t) = true <-> (length t <= K)%nat.
  Proof. intros D. rewrite at_most_spec, size_members, (members_set_of N t D). split; [apply INR_le | apply le_INR]. Qed.

  Lemma fits_spec t : distinct_products N t -> F (set_of t) = true <->
    (forall g, (g < length groups)%nat -> (held (Some g) t <= nth g limits O)%nat) /\
    match max_size with Some K => (length t <= K)%nat | None => True end.
  Proof.
    intros D. unfold within_limits. rewrite andb_true_iff, forallb_forall.
    assert (E : forall g, (g < length groups)%nat ->
      at_most N (nth g limits O) (fun i => set_of t i && set_of (nth g groups []) i) = true <-> (held (Some g) t <= nth g limits O)%nat).
    { intros g Hg. unfold held. rewrite <- at_most_length by now apply filter_distinct.
      erewrite (family_agree N (at_most N _)); [reflexivity | apply at_most_family|].
      intros i _. apply eq_true_iff_eq. now rewrite group_spec, andb_true_iff, !in_set_of, filter_In. }
    split; intros [H1 H2]; (split; [intros g Hg | destruct max_size; [now apply (at_most_length _ t) | easy]]).
    - apply E, H1, in_seq; lia.
    - apply in_seq in Hg. apply E, H1; lia.
  Qed.

  Lemma held_app g t m : held g (t ++ m) = (held g t + held g m)%nat.
  Proof. unfold held. now rewrite filter_app, app_length. Qed.

  Lemma held_one g i : held g [i] = if decide (group_of i = g) then 1%nat else O.
  Proof. unfold held. simpl. now destruct decide. Qed.

  Lemma one_more_fits t i : distinct_products N (t ++ [i]) -> F (set_of t) = true -> F (set_of (t ++ [i])) = true <->
    match max_size with Some K => (length t < K)%nat | None => True end /\
    match group_of i with Some g => (held (Some g) t < nth g limits O)%nat | None => True end.
  Proof.
    intros D. rewrite !fits_spec, app_length by eauto using distinct_prefix. intros [H1 H2]. simpl length. split.
    - intros [G1 G2]. split; [destruct max_size; lia|]. destruct (group_of i) as [g|] eqn:E; [|easy].
      specialize (G1 g (proj1 (group_exists _ _ E))). rewrite held_app, held_one in G1. destruct (decide_spec (group_of i = Some g)); [lia | easy].
    - intros [G1 G2]. split; [|destruct max_size; lia]. intros g Hg%H1. rewrite held_app, held_one.
      destruct (decide_spec (group_of i = Some g)) as [E|]; [rewrite E in G2|]; lia.
  Qed.

  Lemma by_groups q : forall m, (forall g, (held g q <= held g m)%nat) -> (length q <= length m)%nat.
  Proof.
    induction q as [|a q IH]; intros m H; [simpl; lia|]. change (a :: q) with ([a] ++ q) in H.
    assert (exists b, In b m /\ group_of b = group_of a) as (b & (m1 & m2 & ->)%in_split & E).
    { specialize (H (group_of a)). rewrite held_app, held_one, (proj2 (decide_true _) eq_refl) in H. unfold held at 2 in H.
      destruct (filter _ m) as [|b rest] eqn:E; [simpl in H; lia|]. exists b. pose proof (in_eq b rest) as I.
      now rewrite <- E, filter_In, decide_true in I. }
    enough (length q <= length (m1 ++ m2))%nat by (rewrite app_length in *; simpl; lia).
    apply IH. intros g. specialize (H g). rewrite (moved m1), !held_app, !held_one, E in H. rewrite held_app. lia.
  Qed.

  Lemma greed_takes_most Q l : F Q = true -> distinct_products N l -> (length (filter Q l) <= length (picks F [] l))%nat.
  Proof.
    intros HQ D. pose proof limits_family as HF. pose proof (filter_distinct N Q l D) as Dq.
    pose proof (picks_distinct N F l [] D) as Dp. pose proof (picks_fit F l [] (proj1 HF)) as Hp.
    pose proof (fun i Hi => picks_maximal N F l i HF Hi []) as Hmaximal. cbn [app] in *. set (p := picks F [] l) in *.
    assert (Hq : F (set_of (filter Q l)) = true) by (apply (proj2 HF Q); auto; now intros i _ H%in_set_of%filter_In).
    apply fits_spec in Hq as [Hq1 Hq2]; auto.
    destruct (decide_spec (match max_size with Some K => (length p < K)%nat | None => True end)) as [Hroom|];
      [|destruct max_size; [lia | easy]].
    apply by_groups. intros g. destruct (decide_spec (exists i, In i l /\ group_of i = g /\ ~ In i p)) as [(i & Hi & <- & Hout) | Hall].
    - assert (Dm : distinct_products N (p ++ [i])).
      { split; [rewrite <- Permutation_cons_append; constructor; [easy | apply Dp] | intros j [|[<- | []]]%in_app_or; [now apply Dp | now apply D]]. }
      specialize (Hmaximal i Hi). rewrite (one_more_fits p i Dm Hp) in Hmaximal. destruct (group_of i) as [g|] eqn:E; [|tauto].
      specialize (Hq1 g (proj1 (group_exists _ _ E))). destruct (le_lt_dec (nth g limits O) (held (Some g) p)); [lia | tauto].
    - apply NoDup_incl_length; [apply NoDup_filter, Dq|]. intros i. rewrite !filter_In, decide_true. intros [[Hi _] E]. split; [|easy].
      destruct (in_dec Nat.eq_dec i p); [easy | destruct Hall; eauto].
  Qed.
End Groups.
