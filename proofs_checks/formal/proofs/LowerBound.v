(** Theorem 2: the lower bound sqrt (N T / K) / 350. *)
From MNL Require Export Optimism.

(** * Change of measure *)

(** A bound on the divergence between one customer's choice under v and under w. *)
Definition divergence N (v w : nat -> R) A := over N A (fun i => (v i - w i) ^ 2 / w i).

Section ChangeOfMeasure.
  Variables (N : nat) (v w : nat -> R) (pol : policy).
  Hypotheses (Hv : attractions N 1 v) (Hw : attractions N 1 w).
  Let Hv0 := attractions_nonneg N 1 v Hv.
  Let Hw0 := attractions_nonneg N 1 w Hw.
  Let D h := divergence N v w (pol h).

  Lemma divergence_nonneg A : 0 <= divergence N v w A.
  Proof. apply over_nonneg. intros i Hi. apply div_nonneg; [apply pow2_ge_0 | now apply Hw]. Qed.

  Let step_ge_1 A g : (forall c, 1 <= g c) -> 1 <= step N w A g.
  Proof. intros. rewrite <- (step_const N w Hw0 A 1). now apply step_le. Qed.

  Lemma step_gibbs A g : (forall c, 1 <= g c) ->
    step N v A (fun c => ln (g c)) <= ln (step N w A g) + divergence N v w A.
  Proof.
    intros Hg. pose proof (step_ge_1 A g Hg) as Ha. set (a := step N w A g) in *.
    pose proof (weight_ge_1 N v Hv0 A) as HV. pose proof (weight_ge_1 N w Hw0 A) as HW.
    set (V := weight N v A) in *. set (W := weight N w A) in *.
    assert (term : forall p q y, 0 < p -> 0 < q -> 1 <= y ->
      p * ln y <= (ln a + W / V - 1) * p + V / (a * W) * (q * y) + (p - q) ^ 2 / q + -1 * q).
    { intros p q y Hp Hq Hy.
      pose proof (ln_tangent (y * q * V) (a * p * W)
        ltac:(apply Rmult_lt_0_compat; nra) ltac:(apply Rmult_lt_0_compat; nra)) as P.
      rewrite !ln_mult in P by nra.
      pose proof (ln_tangent p q Hp Hq). pose proof (ln_tangent W V ltac:(lra) ltac:(lra)).
      apply Rle_trans with (p * (ln a + W / V + y * q * V / (a * p * W) + p / q - 3)).
      - apply Rmult_le_compat_l; lra.
      - right. field. lra. }
    pose proof (term 1 1 (g None) Rlt_0_1 Rlt_0_1 (Hg None)) as P0.
    pose proof (over_le N A _ _ (fun i Hi _ =>
      term (v i) (w i) (g (Some i)) (proj1 (Hv i Hi)) (proj1 (Hw i Hi)) (Hg _))) as P.
    rewrite !over_plus, !over_scal in P. fold (divergence N v w A) in P.
    replace (over N A (fun i => w i * g (Some i))) with (a * W - g None) in P
      by (unfold a, step; fold W; field; lra).
    replace (over N A v) with (V - 1) in P by (unfold V, weight; ring).
    replace (over N A w) with (W - 1) in P by (unfold W, weight; ring).
    assert (V / (a * W) * (a * W) = V) by (field; lra). assert (W / V * V = W) by (field; lra).
    assert (divergence N v w A <= divergence N v w A * V) by (pose proof (divergence_nonneg A); nra).
    unfold step. fold V. apply div_le; lra.
  Qed.

  Lemma expect_gibbs t : forall g, (forall h, 1 <= g h) ->
    expect N v pol t (fun h => ln (g h)) <= ln (expect N w pol t g) + total N v pol t D.
  Proof.
    unfold total. induction t; intros g Hg; simpl; [lra|].
    specialize (IHt (next N w pol g) (fun h => step_ge_1 _ _ (fun c => Hg _))).
    eapply Rle_trans.
    - apply (expect_le N v Hv0 pol t _ (fun h => ln (next N w pol g h) + D h)).
      intros h _. now apply (step_gibbs (pol h) (fun c => g (c :: h))).
    - rewrite (expect_lin N v pol t 1 1 (fun h => ln (next N w pol g h)) D) by (intros; ring). lra.
  Qed.

  Lemma expect_transfer t f : (forall h, 0 <= f h <= 1) ->
    expect N v pol t f / 2 <= expect N w pol t f + total N v pol t D.
  Proof.
    intros Hf. pose proof (expect_gibbs t (fun h => 1 + f h) ltac:(intros h; specialize (Hf h); lra)) as P.
    rewrite (expect_lin N w pol t 1 1 (fun _ => 1) f), expect_const in P by (auto; intros; ring).
    pose proof (expect_ge N w Hw0 pol t f 0 (fun h _ => proj1 (Hf h))).
    pose proof (ln_tangent (1 * 1 + 1 * expect N w pol t f) 1 ltac:(lra) Rlt_0_1) as Q. rewrite ln_1 in Q.
    assert (L : expect N v pol t (fun h => f h / 2) <= expect N v pol t (fun h => ln (1 + f h))).
    { apply expect_le; auto. intros h _. specialize (Hf h).
      pose proof (ln_tangent 1 (1 + f h) Rlt_0_1 ltac:(lra)) as U. rewrite ln_1 in U.
      assert (1 / (1 + f h) <= 1 - f h / 2) by (apply div_le; nra). lra. }
    rewrite (expect_lin N v pol t (/ 2) 0 f f) in L by (intros; lra). lra.
  Qed.

  Lemma total_transfer T f : (forall h, 0 <= f h <= 1) ->
    / 2 * total N v pol T f <= total N w pol T f + INR T * total N v pol T D.
  Proof.
    intros Hf. unfold total at 1 2. rewrite <- sum_scal, <- sum_const, <- sum_plus.
    apply sum_le. intros t Ht. pose proof (expect_transfer t f Hf).
    enough (total N v pol t D <= total N v pol T D) by lra.
    apply sum_prefix; [lia|]. intros. apply expect_ge; auto. intros. apply divergence_nonneg.
  Qed.
End ChangeOfMeasure.

(** * Many instances near one base *)

(** [miss j A] measures how wrong A is for instance j. No assortment suits most instances. *)
Lemma many_instances N F r v M (vs : nat -> nat -> R) (miss : nat -> assortment -> R) delta kappa pol T :
  attractions N 1 v -> (forall j, attractions N 1 (vs j)) -> 0 <= delta -> (forall h, F (pol h) = true) ->
  (forall A j, F A = true -> (j < M)%nat -> 0 <= miss j A <= 1 /\ delta * miss j A <= gap N F r (vs j) A) ->
  (forall A, F A = true -> INR M / 2 <= sum M (fun j => miss j A)) ->
  (forall A, F A = true -> sum M (fun j => divergence N v (vs j) A) <= kappa) ->
  delta * INR T * (INR M / 4 - INR T * kappa) <= sum M (fun j => regret N F r (vs j) pol T).
Proof.
  intros Hv Hvs Hd Hpol Hmiss Hsum Hdiv. pose proof (attractions_nonneg _ _ _ Hv) as Hv0.
  apply Rle_trans with (sum M (fun j => delta * (/ 2 * total N v pol T (fun h => miss j (pol h))
    + - INR T * total N v pol T (fun h => divergence N v (vs j) (pol h))))).
  - rewrite sum_scal, sum_plus, !sum_scal, <- !total_sum, Rmult_assoc by auto.
    apply Rmult_le_compat_l; auto.
    pose proof (total_le N v Hv0 pol T _ _ (fun h _ => Hsum _ (Hpol h))) as P.
    pose proof (total_le N v Hv0 pol T _ _ (fun h _ => Hdiv _ (Hpol h))) as Q.
    rewrite total_const in P, Q by auto. apply (Rmult_le_compat_l _ _ _ (pos_INR T)) in Q. lra.
  - apply sum_le. intros j Hj. pose proof (attractions_nonneg _ _ _ (Hvs j)) as Hj0.
    rewrite regret_total by auto.
    eapply Rle_trans; [|apply (total_le _ _ Hj0); intros h _; apply (Hmiss _ j (Hpol h) Hj)].
    rewrite total_scal. apply Rmult_le_compat_l; auto.
    pose proof (total_transfer N v (vs j) pol Hv (Hvs j) T _ (fun h => proj1 (Hmiss _ j (Hpol h) Hj))).
    lra.
Qed.

(** One of M instances, drawn uniformly, costs every policy at least [loss] in the mean. *)
Definition hard (N K T : nat) (loss : R) :=
  exists r M vs, (1 <= M)%nat /\ within N 0 1 r /\ (forall j, attractions N 1 (vs j)) /\
    forall pol, (forall h, at_most N K (pol h) = true) ->
      loss <= sum M (fun j => regret N (at_most N K) r (vs j) pol T) / INR M.

Lemma gap_ge N K r v A Q : size N Q <= INR K ->
  revenue N r v Q - revenue N r v A <= gap N (at_most N K) r v A.
Proof.
  intros H. apply at_most_spec in H.
  pose proof (proj2 (best_optimal N _ r v (at_most_family N K)) Q H). unfold gap. lra.
Qed.

(** * N >= 2K: one block of K products is a little more attractive *)

Definition block (K j : nat) : assortment := fun i => andb (j * K <=? i) (i <? j * K + K).
Definition in_block K j i := if block K j i then 1 else 0.

Lemma block_size K j n : sum n (in_block K j) = INR (Nat.min K (n - j * K)).
Proof.
  induction n; [now rewrite Nat.min_0_r|]. cbn [sum]. rewrite IHn. unfold in_block, block.
  destruct (Nat.leb_spec (j * K) n), (Nat.ltb_spec n (j * K + K)); cbn [andb];
    rewrite <- ?S_INR, ?Rplus_0_r; f_equal; lia.
Qed.

Lemma blocks_disjoint K M i : sum M (fun j => in_block K j i) = if i <? M * K then 1 else 0.
Proof.
  induction M; [reflexivity|]. cbn [sum]. rewrite IHM. unfold in_block, block.
  destruct (Nat.ltb_spec i (M * K)), (Nat.leb_spec (M * K) i), (Nat.ltb_spec i (M * K + K)),
    (Nat.ltb_spec i (S M * K)); simpl; lia || lra.
Qed.

Lemma overlaps N K M A : sum M (fun j => over N A (in_block K j)) <= size N A.
Proof.
  unfold size, over. rewrite sum_swap. apply sum_le. intros i _.
  destruct (A i); [rewrite blocks_disjoint; destruct (_ <? _) | rewrite sum_const]; lra.
Qed.

Lemma revenue_unit N v A : nonnegative N v -> revenue N (fun _ => 1) v A = 1 - / weight N v A.
Proof.
  intros Hv. pose proof (weight_ge_1 N v Hv A). unfold revenue. rewrite over_scal.
  unfold weight in *. field. lra.
Qed.

Lemma hard_blocks N K T : (1 <= K)%nat -> (2 * K <= N <= T)%nat ->
  hard N K T (sqrt (INR N * INR T / INR K) / 350).
Proof.
  intros HK HN. set (M := (N / K)%nat).
  assert (HM : (2 <= M /\ M * K <= N /\ N <= 2 * M * K /\ M <= T)%nat).
  { pose proof (Nat.div_mod N K ltac:(lia)). pose proof (Nat.mod_upper_bound N K ltac:(lia)).
    fold M in H. assert (2 <= M)%nat by nia. nia. }
  clearbody M. destruct HM as (M2 & MK & NM & MT). pose proof (INR_ge_1 K HK) as K1.
  assert (M2' : 2 <= INR M) by now apply (le_INR 2). apply le_INR in MT, NM. rewrite !mult_INR in NM.
  simpl INR in NM. set (e := sqrt (INR M / (4 * INR T))). set (a := / (2 * INR K)).
  assert (Ee : e * e * (4 * INR T) = INR M).
  { unfold e. rewrite sqrt_sqrt by (apply div_nonneg; lra). field. lra. }
  assert (He : 0 <= e <= 1).
  { assert (0 <= e) by apply sqrt_pos. assert (e * e <= 1) by nra. nra. }
  assert (Ea : a * INR K = / 2) by (unfold a; field; lra). assert (Ha : 0 < a <= / 2) by nra.
  clearbody e a. set (vs j i := a + a * e * in_block K j i).
  assert (Hvs : forall j, attractions N 1 (vs j)).
  { intros j i _. unfold vs, in_block. destruct block; nra. }
  assert (Hov : forall j A, 0 <= over N A (in_block K j) <= size N A).
  { split; [apply over_nonneg | apply over_le]; intros; unfold in_block; destruct block; lra. }
  exists (fun _ => 1), M, vs. split; [lia|]. split; [intros i _; lra|]. split; auto.
  intros pol Hpol. apply le_div; [lra|].
  eapply Rle_trans; [|apply (many_instances N _ _ (fun _ => a) M vs
    (fun j A => 1 + - (2 * a) * over N A (in_block K j)) (e / 8) (e * e / 2)); auto].
  - replace (INR M / 4 - _) with (INR M / 8) by lra.
    enough (sqrt (INR N * INR T / INR K) <= 5 * e * INR T) by (assert (0 <= e * INR T) by nra; nra).
    apply le_of_squares; [nra|]. pose proof (pos_INR N). rewrite sqrt_sqrt by (apply div_nonneg; nra).
    apply div_le; [lra|].
    replace (_ * INR K) with (25 / 4 * (e * e * (4 * INR T)) * INR K * INR T) by field. rewrite Ee. nra.
  - intros i _. lra.
  - lra.
  - intros A j HA Hj. apply at_most_spec in HA. specialize (Hov j A). split; [nra|].
    assert (Hb : size N (block K j) = INR K).
    { etransitivity; [apply (block_size K j N) | f_equal; nia]. }
    eapply Rle_trans; [|apply (gap_ge N K _ _ A (block K j)); lra].
    rewrite !revenue_unit by apply (attractions_nonneg N 1), Hvs. unfold weight, vs.
    rewrite !over_plus, !over_const, !over_scal, Hb.
    replace (over N (block K j) (in_block K j)) with (INR K)
      by (rewrite <- Hb; apply sum_ext; intros i _; unfold in_block; now destruct block).
    set (k := over N A (in_block K j)) in *.
    assert (0 <= a * k <= / 2) by nra. assert (0 <= a * size N A <= / 2) by nra.
    replace (1 + (a * INR K + a * e * INR K)) with (3 / 2 + e / 2) by nra.
    assert (/ (3 / 2 + e * (a * k)) <= / (1 + (a * size N A + a * e * k)))
      by (apply Rinv_le_contravar; nra).
    enough (e / 8 * (1 - 2 * (a * k)) <= / (3 / 2 + e * (a * k)) - / (3 / 2 + e / 2)) by lra.
    set (z := a * k) in *. assert (0 <= e * z <= / 2) by nra.
    replace (/ _ - / _) with (e * (1 - 2 * z) / ((3 / 2 + e * z) * (3 + e))) by (field; lra).
    assert (0 <= e * (1 - 2 * z)) by nra. assert (0 < (3 / 2 + e * z) * (3 + e) <= 8) by nra.
    apply le_div; nra.
  - intros A HA. apply at_most_spec in HA. rewrite sum_plus, sum_const, sum_scal.
    pose proof (overlaps N K M A). nra.
  - intros A HA. apply at_most_spec in HA.
    apply Rle_trans with (sum M (fun j => a * (e * e) * over N A (in_block K j))).
    + apply sum_le. intros j _. rewrite <- over_scal. apply over_le. intros i Hi _.
      apply div_le; [now apply Hvs|]. unfold vs, in_block. destruct block; [|lra].
      pose proof (pow2_ge_0 (a * e)). nra.
    + rewrite sum_scal. pose proof (overlaps N K M A).
      assert (a * sum M (fun j => over N A (in_block K j)) <= / 2) by nra. nra.
Qed.

(** * N < 2K: is the second product worth offering? *)

Definition prices (i : nat) : R := match i with O => 1 | 1%nat => / 3 | _ => 0 end.
Definition first_at (x : R) (i : nat) : R := match i with O => x | _ => 1 end.
Definition first_and (b : bool) : assortment := fun i => match i with O => true | 1%nat => b | _ => false end.
Definition pair_revenue (x : R) (a b : bool) (rest : R) :=
  ((if a then x else 0) + (if b then / 3 else 0)) / (1 + (if a then x else 0) + (if b then 1 else 0) + rest).

Lemma revenue_pair n x A : revenue (S (S n)) prices (first_at x) A =
  pair_revenue x (A O) (A 1%nat) (size n (fun i => A (S (S i)))).
Proof.
  unfold revenue, weight, pair_revenue, size, over. rewrite !sum_shift. cbn [prices first_at].
  rewrite (sum_ext n _ (fun _ => 0)), sum_const by (intros; destruct (A _); lra).
  f_equal; destruct (A O), (A 1%nat); lra.
Qed.

Lemma pair_gap n K x b A : (2 <= K)%nat -> 0 < x ->
  pair_revenue x true b 0 - pair_revenue x (A O) (A 1%nat) 0 <=
  gap (S (S n)) (at_most (S (S n)) K) prices (first_at x) A.
Proof.
  intros HK Hx. apply (le_INR 2) in HK. simpl in HK. eapply Rle_trans; [|apply (gap_ge _ K _ _ A (first_and b))].
  - rewrite !revenue_pair. cbn [first_and]. unfold size at 1, over. rewrite sum_const, Rmult_0_r.
    apply Rplus_le_compat_l, Ropp_le_contravar.
    assert (0 <= size n (fun i => A (S (S i)))) by (apply over_nonneg; intros; lra).
    apply Rmult_le_compat_l; [|apply Rinv_le_contravar]; destruct (A O), (A 1%nat); lra.
  - unfold size, over. rewrite !sum_shift. cbn [first_and]. rewrite sum_const. destruct b; lra.
Qed.

Lemma quotient_gap p q s t d : 0 < q -> 0 < t -> d * (q * t) <= p * t - s * q -> d <= p / q - s / t.
Proof.
  intros. replace (p / q - s / t) with ((p * t - s * q) / (q * t)) by (field; lra). apply le_div; nra.
Qed.

Lemma hard_pair N K T : (2 <= N <= T)%nat -> (N < 2 * K)%nat ->
  hard N K T (sqrt (INR N * INR T / INR K) / 350).
Proof.
  intros HN HK. assert (K2 : (2 <= K)%nat) by lia. pose proof (INR_ge_1 K ltac:(lia)) as K1.
  assert (T2 : 2 <= INR T) by (apply (le_INR 2); lia). apply lt_INR in HK. rewrite mult_INR in HK.
  change (INR 2) with (1 + 1) in HK. set (e := sqrt (1 / (5 * INR T))).
  assert (Ee : e * e * (5 * INR T) = 1).
  { unfold e. rewrite sqrt_sqrt by (apply div_nonneg; lra). field. lra. }
  assert (He : 0 <= e <= 0.32).
  { assert (0 <= e) by apply sqrt_pos. assert (e * e <= 0.1) by nra. nra. }
  clearbody e. set (vs j := first_at (match j with O => (1 + e) / 2 | _ => (1 - e) / 2 end)).
  assert (Hvs : forall j, attractions N 1 (vs j)) by (intros [|j] [|i] _; simpl; lra).
  exists prices, 2%nat, vs. split; [lia|]. split; [intros [|[|i]] _; simpl; lra|]. split; auto.
  intros pol Hpol. apply le_div; [simpl; lra|].
  eapply Rle_trans; [|apply (many_instances N _ _ (first_at (/ 2)) 2 vs
    (fun j A => if Bool.eqb (A 1%nat) (j =? 0) then 1 else 0) (e / 13.5) (1.25 * (e * e))); auto].
  - change (INR 2) with (1 + 1). replace ((1 + 1) / 4 - _) with (/ 4) by lra.
    enough (sqrt (INR N * INR T / INR K) <= 3.2 * e * INR T) by (assert (0 <= e * INR T) by nra; lra).
    apply le_of_squares; [nra|]. pose proof (pos_INR N). rewrite sqrt_sqrt by (apply div_nonneg; nra).
    apply div_le; [lra|].
    replace (_ * INR K) with (2.048 * (e * e * (5 * INR T)) * INR K * INR T) by lra. rewrite Ee. nra.
  - intros [|i] _; simpl; lra.
  - lra.
  - intros A j _ Hj. split; [destruct Bool.eqb; lra|]. destruct N as [|[|n]]; try lia.
    assert (0 <= e * e <= 0.32 * e) by nra. assert (0 <= e * e * e <= 0.11 * e) by nra.
    destruct j as [|j].
    + eapply Rle_trans; [|apply (pair_gap n K _ false); auto; lra].
      destruct (A O), (A 1%nat); apply quotient_gap; simpl; lra.
    + eapply Rle_trans; [|apply (pair_gap n K _ true); auto; lra].
      destruct (A O), (A 1%nat); apply quotient_gap; simpl; lra.
  - intros A _. simpl. destruct (A 1%nat); simpl; lra.
  - intros A _. cbn [sum]. unfold divergence, over.
    rewrite !(sum_single N _ O) by (lia || (intros [|i] ?; [easy | simpl; destruct (A _); lra])).
    assert (0 <= e * e) by nra. destruct (A O); [|lra]. cbn [vs first_at].
    assert ((/ 2 - (1 + e) / 2) ^ 2 / ((1 + e) / 2) <= 0.5 * (e * e)) by (apply div_le; nra).
    assert ((/ 2 - (1 - e) / 2) ^ 2 / ((1 - e) / 2) <= 0.75 * (e * e)) by (apply div_le; nra). lra.
Qed.

(** * Theorem 2 *)

Theorem theorem2 N K T : (1 <= K)%nat -> (2 <= N <= T)%nat ->
  hard N K T (sqrt (INR N * INR T / INR K) / 350).
Proof. intros. destruct (le_lt_dec (2 * K) N); [apply hard_blocks | apply hard_pair]; lia. Qed.

Lemma regret_bounded N F r v pol T : within N 0 1 r -> nonnegative N v -> - INR T <= regret N F r v pol T <= INR T.
Proof.
  intros Hr Hv. split; [|now apply regret_le_horizon].
  replace (- INR T) with (INR T * -1) by ring. rewrite regret_total, <- (total_const N v Hv pol) by auto.
  apply total_le; auto. intros h _. pose proof (revenue_range N r v (pol h) Hr Hv).
  pose proof (revenue_range N r v (best N F r v) Hr Hv). unfold gap. lra.
Qed.

(** The mean over a seed commutes with the sum over the instances. *)
Lemma mean_of_sum U mean M (f : nat -> U -> R) : is_mean mean -> (forall j, bounded (f j)) ->
  bounded (fun u => sum M (fun j => f j u)) /\ mean (fun u => sum M (fun j => f j u)) = sum M (fun j => mean (f j)).
Proof.
  intros [Hc Hm] Hf. induction M as [|M [[c B] E]]; simpl; [split; [exists 0; intros; lra | apply Hc]|]. split.
  - destruct (Hf M) as [d D]. exists (c + d). intros u. specialize (B u). specialize (D u). lra.
  - rewrite <- E. apply (Hm (fun u => sum M (fun j => f j u)) (f M)); auto. now exists c.
Qed.

Theorem theorem2_randomised N K T : (1 <= K)%nat -> (2 <= N <= T)%nat ->
  exists r M vs, (1 <= M)%nat /\ within N 0 1 r /\ (forall j, attractions N 1 (vs j)) /\
    forall U (mean : (U -> R) -> R) pols, is_mean mean -> (forall u h, at_most N K (pols u h) = true) ->
      sqrt (INR N * INR T / INR K) / 350 <=
      sum M (fun j => mean (fun u => regret N (at_most N K) r (vs j) (pols u) T)) / INR M.
Proof.
  intros HK HN. destruct (theorem2 N K T HK HN) as (r & M & vs & HM & Hr & Hvs & H).
  exists r, M, vs. repeat (split; [assumption|]). intros U mean pols Hmean Hpols.
  destruct (mean_of_sum U mean M (fun j u => regret N (at_most N K) r (vs j) (pols u) T) Hmean) as [B <-].
  { intros j. exists (INR T). intros u. apply regret_bounded; eauto using attractions_nonneg. }
  apply INR_ge_1 in HM. apply le_div; [lra|]. set (x := _ * INR M). destruct Hmean as [Hc Hm].
  rewrite <- (Hc x). apply Hm; auto.
  - exists (Rabs x). intros _. unfold Rabs. destruct Rcase_abs; lra.
  - intros u. specialize (H (pols u) (Hpols u)). apply (Rmult_le_compat_r (INR M)) in H; [|lra].
    apply (Rle_trans _ _ _ H). right. field. lra.
Qed.
