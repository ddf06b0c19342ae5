(** Corollary A.1 for any policy, equations (14) and (15), and Lemma E.2 for a player with a seed. *)
From MNL Require Export EveryRule EpochLaw Reduction Arms.
From MNL Require Statements.

(** * Corollary A.1. The chance that the counts will be ms, were fresh geometric counts to follow, is a martingale. *)

Section Counts.
  Variables (N : nat) (v : nat -> R) (pol : policy) (i : nat).
  Hypotheses (Hv : nonnegative N v) (Hi : (i < N)%nat) (Hpol : by_epochs pol).
  Let Hvi := Hv i Hi.
  Let law := fold_right (fun m p => geometric (v i) m * p) 1.

  Lemma one_count A t : forall h m, pol h = A -> counts_are N v pol i t h [m] = counts_are N v (fun _ => A) i t h [m].
  Proof.
    induction t; intros h m E; [easy|]. cbn [counts_are]. rewrite E. unfold step. f_equal. f_equal; [now destruct m, t|].
    apply over_ext. intros j _. destruct m, (j =? i); auto; rewrite IHt; auto; now rewrite Hpol.
  Qed.

  Let law_range ms : 0 <= law ms <= 1.
  Proof.
    induction ms as [|m l IH]; simpl; [lra|]. enough (0 <= geometric (v i) m <= 1) by nra.
    pose proof (pow_unit (v i / (1 + v i)) m ltac:(split; [apply le_div | apply div_le]; lra)). split; [apply le_div | apply div_le]; lra.
  Qed.

  (** The finished counts are cs, and the epoch under way has sold k. *)
  Fixpoint will_be (ms cs : list nat) (k : nat) : R :=
    match ms, cs with
    | [], _ => 1
    | m :: rest, [] => if k <=? m then law ((m - k)%nat :: rest) else 0
    | m :: rest, c :: done => if c =? m then will_be rest done k else 0
    end.

  Lemma will_be_first ms : will_be ms [] 0 = law ms.
  Proof. destruct ms; simpl; now rewrite ?Nat.sub_0_r. Qed.

  Lemma will_be_step ms : forall cs k, (1 + v i) * will_be ms cs k = will_be ms (cs ++ [k]) 0 + v i * will_be ms cs (S k).
  Proof.
    induction ms as [|m rest IH]; intros [|c done] k; cbn [will_be app]; try ring; [|destruct (c =? m); [apply IH | ring]].
    rewrite will_be_first. destruct (Nat.leb_spec k m), (Nat.eqb_spec k m), (Nat.leb_spec (S k) m); try lia; [| |ring].
    - replace (m - k)%nat with O by lia. simpl. unfold geometric. simpl. field. lra.
    - replace (m - k)%nat with (S (m - S k)) by lia. simpl. unfold geometric. simpl. field. lra.
  Qed.

  Lemma will_be_between ms : forall cs k,
    indicator (firstn (length ms) cs = ms) <= will_be ms cs k <= indicator (firstn (length ms) cs = ms) + indicator (length cs < length ms)%nat.
  Proof.
    induction ms as [|m rest IH]; intros cs k; [rewrite indicator_true, indicator_false by (simpl; auto; lia); simpl; lra|].
    destruct cs as [|c done]; cbn [will_be length firstn].
    - rewrite indicator_false, indicator_true by (easy || lia). pose proof (law_range ((m - k)%nat :: rest)). destruct (_ <=? _); lra.
    - specialize (IH done k). destruct (Nat.eqb_spec c m) as [-> |].
      + destruct (indicator_cases (firstn (length rest) done = rest)) as [[? E] | [? E]]; rewrite E in IH;
          [rewrite (indicator_true (_ = _)) by congruence | rewrite (indicator_false (_ = _)) by congruence];
          (destruct (indicator_cases (length done < length rest)%nat) as [[? E'] | [? E']]; rewrite E' in IH;
            [rewrite indicator_true by lia | rewrite indicator_false by lia]); lra.
      + rewrite (indicator_false (_ = _)) by congruence. pose proof (indicator_range (S (length done) < S (length rest))%nat). lra.
  Qed.

  Lemma counts_length h : length (counts pol h i) = offers pol h i.
  Proof. induction h as [|[j|] h IH]; simpl; auto. destruct (pol h i); auto. rewrite app_length. simpl. lia. Qed.

  Lemma sales_start h : (sales (start h) i <= sales h i)%nat.
  Proof. induction h as [|[j|] h IH]; simpl; auto. destruct (j =? i); lia. Qed.

  Theorem product_law t ms : let seen := chance_after N v pol t (fun h => firstn (length ms) (counts pol h i) = ms) in
    seen <= law ms <= seen + chance_after N v pol t (fun h => (offers pol h i < length ms)%nat).
  Proof.
    set (M h := will_be ms (counts pol h i) (if pol h i then sales h i - sales (start h) i else O)%nat).
    assert (Fair : forall h, next N v pol M h = M h).
    { intros h. pose proof (weight_ge_1 N v Hv (pol h)). pose proof (sales_start h). unfold next.
      assert (E0 : M (None :: h) = will_be ms (counts pol (None :: h) i) 0) by (unfold M; cbn [start]; rewrite Nat.sub_diag; now destruct (pol _ i)).
      cbn [counts] in E0. destruct (pol h i) eqn:E.
      - unfold step. set (k := (sales h i - sales (start h) i)%nat) in *.
        rewrite (over_ext N _ _ (fun j => v j * if j =? i then will_be ms (counts pol h i) (S k) else M h)), over_one, E0; auto.
        + pose proof (will_be_step ms (counts pol h i) k). unfold M. rewrite E. fold k. unfold weight in *. field_simplify_eq; lra.
        + intros j _. unfold M. rewrite Hpol, E. cbn [counts sales start]. destruct (j =? i); auto. do 2 f_equal. lia.
      - rewrite (step_none N v Hv _ _ (M h)), E0; unfold M; intros; rewrite ?Hpol, E; auto. lra. }
    assert (Mean : expect N v pol t M = law ms).
    { induction t; [unfold M; simpl; destruct (pol [] i); apply will_be_first|]. rewrite <- IHt.
      apply Rle_antisym; apply (expect_le N v Hv pol t); intros; rewrite Fair; lra. }
    cbv zeta. rewrite <- Mean. unfold chance_after. split; [apply expect_le; auto; intros; apply will_be_between|].
    rewrite <- (Rmult_1_l (expect _ _ _ _ (fun _ => indicator (_ = _)))), <- (Rmult_1_l (expect _ _ _ _ (fun _ => indicator (_ < _)%nat))).
    erewrite <- expect_lin by (intros; reflexivity). apply expect_le; auto. intros h _. rewrite !Rmult_1_l, <- counts_length. apply will_be_between.
  Qed.
End Counts.

Theorem corollary_A_1 : Statements.Corollary_A_1_any_policy.
Proof.
  intros N B v pol i HB Hi Hpol. assert (Hv : nonnegative N v) by (intros j Hj; now apply HB).
  split; [|intros; now apply product_law]. intros h m Hin. split; [|now apply unbiased].
  intros e He. destruct (independent_counts N v (fun _ => pol h) i [m] h Hv Hi (fun _ => Hin) e He) as [n Hn].
  exists n. intros t Ht. rewrite (one_count N v pol i Hpol (pol h)) by auto. specialize (Hn t Ht). cbn [fold_right] in Hn. now rewrite Rmult_1_r in Hn.
Qed.

(** * Algorithm 2 *)

Section Calls.
  Variables (N : nat) (K alpha top : R) (v : nat -> R) (pol : policy).
  Hypotheses (HK : 0 < K) (Ha : 0 <= alpha) (Ht : top <= 1) (Hv : within N alpha top v) (Hsize : forall h, size N (pol h) = K).

  Lemma offer_range h : K * alpha <= over N (pol h) v <= K * top.
  Proof. rewrite <- (Hsize h), !(Rmult_comm (size _ _)), <- !over_const. split; apply over_le; intros; now apply Hv. Qed.

  Lemma draw_le h a s g a' s' g' : a <= a' -> (forall i, s i <= s' i) -> g <= g' -> draw N K v (pol h) a s g <= draw N K v (pol h) a' s' g'.
  Proof.
    intros. rewrite !draw_eq by auto. pose proof (offer_range h). assert (over N (pol h) v / (2 * K) <= 1 / 2) by (apply div_le; nra).
    enough (over N (pol h) (fun i => v i * s i) / (2 * K) <= over N (pol h) (fun i => v i * s' i) / (2 * K)) by nra.
    apply div_mono, over_le; [lra|]. intros i Hi _. apply Rmult_le_compat_l; auto. specialize (Hv i Hi). lra.
  Qed.

  Lemma over_calls_le f g : (forall h, f (pol h) <= g (pol h)) -> forall t left h, over_calls N K v pol f t left h <= over_calls N K v pol g t left h.
  Proof.
    intros H. induction t; intros [|l] h; cbn [over_calls]; try lra.
    apply draw_le; auto; intros; apply Rplus_le_compat; auto. apply Rmult_le_compat_l; auto. apply below_range.
  Qed.

  Let loss A := (K * top - over N A v) / K.

  (** A draw costs loss / 2, and ends the loop with probability (1 + alpha) / 2 or more. *)
  Theorem arms_pay t : forall left h,
    arm_regret N K v pol top t left h <= (loss (pol h) + over_calls N K v pol loss t left h) / (1 + alpha).
  Proof.
    assert (L0 : forall h, 0 <= loss (pol h)) by (intros h; pose proof (offer_range h); apply div_nonneg; lra).
    assert (Idle : forall h, 0 <= (loss (pol h) + 0) / (1 + alpha)) by (intros h; specialize (L0 h); apply div_nonneg; lra).
    induction t; intros [|l] h; try apply Idle. cbn [arm_regret over_calls].
    set (sale i := below 0 (INR l) * loss (pol (Some i :: h)) + over_calls N K v pol loss t l (Some i :: h)).
    eapply Rle_trans; [apply Rplus_le_compat_l, draw_le with (s' := fun i => sale i / (1 + alpha)); [apply IHt | | apply IHt]|].
    { intros i. unfold sale. destruct (below_cases 0 (INR l)) as [[_ ->] | [P ->]]; [rewrite Rmult_1_l; apply IHt|].
      replace l with O by (apply (INR_le l 0) in P; lia). destruct t; simpl; lra. }
    rewrite !draw_eq by auto.
    rewrite (over_ext N _ (fun i => v i * (sale i / _)) (fun i => / (1 + alpha) * (v i * sale i))), over_scal by (intros; lra).
    rewrite (over_ext N _ (fun i => _ / (2 * K)) (fun i => top / (2 * K) + - / (2 * K) * v i)), over_plus, over_const, over_scal, Hsize by (intros; lra).
    pose proof (offer_range h). specialize (L0 h).
    assert (P : 0 <= loss (pol h) * ((over N (pol h) v - K * alpha) / (2 * K * (1 + alpha)))) by (apply Rmult_le_pos, div_nonneg; nra).
    apply Rminus_le. match goal with |- ?x <= 0 => replace x with (- (loss (pol h) * ((over N (pol h) v - K * alpha) / (2 * K * (1 + alpha))))) end; [lra|].
    change (loss (pol h)) with ((K * top - over N (pol h) v) / K). field. lra.
  Qed.
End Calls.

Lemma arms_within N K j alpha eps : 0 <= eps -> within N alpha (alpha + eps) (fun i => arms alpha eps j (i / K)).
Proof. intros He i _. unfold arms. destruct (_ =? _); lra. Qed.

Theorem equation_14 : Statements.Equation_14.
Proof. intros N K j alpha eps pol t T HK%INR_ge_1 Ha He Ht Hsize. apply arms_pay; auto using arms_within. lra. Qed.

Theorem equation_15 : Statements.Equation_15_repaired.
Proof.
  intros N K j alpha eps pol t T HK%INR_ge_1 Ha He Ht Hsize v V top calls. pose proof (arms_within (N * K) K j alpha eps He) as Hv.
  match goal with |- calls ?f <= calls ?g => assert (H : forall h, f (pol h) <= g (pol h)) end.
  { intros h. pose proof (offer_range _ _ _ _ _ pol Hv Hsize h) as P. fold v in P. fold (V (pol h)) in P. set (y := V (pol h)) in *.
    assert (y / (INR K + y) <= y / (INR K * (1 + alpha))) by (apply Rmult_le_compat_l, Rinv_le_contravar; nra).
    assert (0 <= eps * eps * (alpha + eps) / ((1 + alpha) * (1 + alpha) * (1 + alpha + eps))) as Q by (apply div_nonneg; [|apply Rmult_lt_0_compat]; nra).
    replace (_ / _) with (top / (INR K + top) - y / (INR K * (1 + alpha)) - ((top - y) / INR K - eps * (alpha + eps) / (1 + alpha)) / (1 + alpha)) in Q
      by (unfold top; field; repeat split; nra). lra. }
  apply Rplus_le_compat; [apply H | apply (over_calls_le _ _ alpha (alpha + eps)); auto; lra].
Qed.

(** * Lemma E.2. Seed by seed, the chance of the biased coin is at most 1/6 plus a share of a fixed sum. *)

Section Seeds.
  Variables (U : Type) (mean : (U -> R) -> R).
  Hypothesis Hmean : is_mean mean.

  Lemma bounded_between (f : U -> R) c : (forall u, 0 <= f u <= c) -> bounded f.
  Proof. intros H. exists c. intros u. specialize (H u). lra. Qed.

  Lemma mean_shares N (p e : nat -> U -> R) c : (forall j u, 0 <= p j u <= 1) -> (forall j u, 0 <= e j u) ->
    (forall j u, p j u <= 1 / 6 + e j u) -> (forall u, sum N (fun j => e j u) <= c) ->
    INR N - 3 * c <= sum N (fun j => indicator (mean (p j) <= 1 / 2)).
  Proof.
    intros Hp He H Hc. set (d j u := Rmin 1 (e j u)).
    assert (Hd : forall j u, 0 <= d j u <= 1) by (intros j u; specialize (He j u); unfold d, Rmin; destruct Rle_dec; lra).
    assert (Bd : forall j, bounded (d j)) by (intros; now apply (bounded_between _ 1)).
    assert (Bc : forall x, bounded (fun _ : U => x)) by (intros x; exists (Rabs x); intros; unfold Rabs; destruct Rcase_abs; lra).
    destruct (mean_of_sum U mean N d Hmean Bd) as [Bs Es]. destruct Hmean as [Const Lin].
    assert (sum N (fun j => mean (d j)) <= c).
    { rewrite <- Es, <- (Const c). apply Lin; auto. intros u. eapply Rle_trans; [|apply (Hc u)]. apply sum_le. intros. apply Rmin_r. }
    apply Rle_trans with (sum N (fun j => 1 + -3 * mean (d j))); [rewrite sum_plus, sum_scal, sum_const; lra|].
    apply sum_le. intros j _. pose proof (mean_above U mean (d j) 0 1 (conj Const Lin) (Hd j)).
    assert (mean (p j) <= 1 / 6 + mean (d j)).
    { rewrite <- (Const (1 / 6)), <- (proj1 (Lin _ _ (Bc _) (Bd j))). apply Lin.
      - now apply (bounded_between _ 1).
      - apply (bounded_between _ 2). intros u. specialize (Hd j u). lra.
      - intros u. specialize (H j u). specialize (Hp j u). unfold d, Rmin. destruct Rle_dec; lra. }
    destruct (indicator_cases (mean (p j) <= 1 / 2)); lra.
  Qed.
End Seeds.

Theorem lemma_E_2 : Statements.Lemma_E_2_randomised.
Proof.
  intros N alpha eps t U mean players Hmean Ha He Hb Hp HN%le_INR Ht. replace (INR 12) with 12 in HN by (simpl; lra).
  set (chance mu s j u := of_pulls mu (players u) s (plays (players u) j)). set (d := 2 * eps ^ 2 / alpha).
  assert (0 <= d) by (apply div_nonneg; nra).
  assert (d * INR t <= INR N / 30) by (unfold d; apply Rmult_le_reg_r with alpha; auto; field_simplify; lra).
  assert (Range : forall mu s j u, (forall i, 0 <= mu i <= 1) -> 0 <= chance mu s j u <= 1).
  { intros mu s j u Hmu. split; [rewrite <- (pulls_const mu (players u) s 0) | rewrite <- (pulls_const mu (players u) s 1)];
      apply pulls_le; auto; intros h; unfold plays; destruct (_ =? _); lra. }
  assert (Fair : forall s j u, 0 <= chance (fun _ => alpha) s j u <= 1) by (intros; apply Range; intros; lra).
  assert (Biased : forall j u, 0 <= chance (arms alpha eps j) t j u <= 1) by (intros; apply Range; intros; unfold arms; destruct (_ =? _); lra).
  eapply Rle_trans; [|apply (mean_shares U mean Hmean N (fun j => chance (arms alpha eps j) t j)
    (fun j u => d * sum t (fun s => chance (fun _ => alpha) s j u) + 2 * chance (fun _ => alpha) t j u) (INR N / 30 + 2))]; auto; [lra | ..].
  - intros j u. pose proof (sum_nonneg t _ (fun s _ => proj1 (Fair s j u))). specialize (Fair t j u). nra.
  - intros j u. specialize (Fair t j u). specialize (Biased j u).
    pose proof (hard_to_tell alpha eps (players u) Ha He Hb j t 3 ltac:(lra)) as P. fold d in P. unfold chance in *.
    set (p := of_pulls (arms _ _ _) _ _ _) in *. pose proof (ln_tangent (3 + (1 - 3) * p) 2 ltac:(lra) ltac:(lra)).
    pose proof (ln_tangent 2 3 ltac:(lra) ltac:(lra)). pose proof (ln_tangent 3 1 ltac:(lra) ltac:(lra)) as Q. rewrite ln_1 in Q. nra.
  - intros u. unfold chance. rewrite sum_plus, (sum_scal N 2), plays_some_arm by auto. unfold d in *. rewrite all_evidence by auto. lra.
Qed.
