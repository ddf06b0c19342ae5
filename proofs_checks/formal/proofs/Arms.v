(** Lemmas E.1, E.2 and 5.1, for alpha + eps <= 3/4. Gibbs' inequality, pull by pull, compares a run with one
    better arm to a run with none. Summed over the arms, the divergence is that of t tosses. *)
From MNL Require Export Calculus.

Lemma coin_split p q : 0 < p < 1 -> 0 < q < 1 -> coin_divergence p q = p * (ln p - ln q) + (1 - p) * (ln (1 - p) - ln (1 - q)).
Proof. intros. unfold coin_divergence. now rewrite !ln_quot by lra. Qed.

(** Between the two means, w (1 - w) is at least alpha / 4. *)
Theorem close_coins alpha eps : 0 < alpha -> 0 <= eps -> alpha + eps <= 3 / 4 ->
  coin_divergence alpha (alpha + eps) <= 2 * eps ^ 2 / alpha /\ coin_divergence (alpha + eps) alpha <= 2 * eps ^ 2 / alpha.
Proof.
  intros Ha He Hb. rewrite !coin_split by lra. set (b := alpha + eps) in *. replace eps with (b - alpha) by (unfold b; ring).
  assert (Hab : alpha <= b) by (unfold b; lra). clearbody b.
  assert (Sign : forall w d, alpha < w < b -> 0 <= d -> 0 <= d * (4 * w * (1 - w) - alpha) / (alpha * (w * (1 - w)))).
  { intros. apply div_nonneg; [apply Rmult_le_pos | apply Rmult_lt_0_compat]; nra. }
  split.
  - pose proof (grows (fun w => 2 * ((w - alpha) * (w - alpha)) / alpha - (alpha * (ln alpha - ln w) + (1 - alpha) * (ln (1 - alpha) - ln (1 - w))))
      (fun w => (w - alpha) * (4 * w * (1 - w) - alpha) / (alpha * (w * (1 - w)))) alpha b Hab
      ltac:(intros; differentiate) ltac:(intros; apply Sign; lra)). cbv beta in *. lra.
  - pose proof (grows (fun w => b * (ln b - ln w) + (1 - b) * (ln (1 - b) - ln (1 - w)) - 2 * ((b - w) * (b - w)) / alpha)
      (fun w => (b - w) * (4 * w * (1 - w) - alpha) / (alpha * (w * (1 - w)))) alpha b Hab
      ltac:(intros; differentiate) ltac:(intros; apply Sign; lra)). cbv beta in *. lra.
Qed.

Lemma coin_gibbs p q x y : 0 < p < 1 -> 0 < q < 1 -> 1 <= x -> 1 <= y ->
  p * ln x + (1 - p) * ln y <= ln (q * x + (1 - q) * y) + coin_divergence p q.
Proof.
  intros Hp Hq Hx Hy. rewrite coin_split by auto. set (m := q * x + (1 - q) * y). assert (1 <= m) by (unfold m; nra).
  pose proof (ln_tangent (q * x) (p * m) ltac:(nra) ltac:(nra)) as P.
  pose proof (ln_tangent ((1 - q) * y) ((1 - p) * m) ltac:(nra) ltac:(nra)) as Q.
  rewrite !ln_mult in P, Q by lra. apply (Rmult_le_compat_l p) in P; [|lra]. apply (Rmult_le_compat_l (1 - p)) in Q; [|lra].
  assert (p * (q * x / (p * m) - 1) + (1 - p) * ((1 - q) * y / ((1 - p) * m) - 1) = 0) by (unfold m in *; field; lra). lra.
Qed.

Section Means.
  Variables (mu : nat -> R) (player : list bool -> nat).
  Notation E := (of_pulls mu player).

  Lemma pulls_lin t a b c : forall f g k, (forall h, k h = a * f h + b * g h + c) -> E t k = a * E t f + b * E t g + c.
  Proof. induction t; simpl; intros f g k H; auto. apply IHt. intros. rewrite !H. ring. Qed.

  Lemma pulls_const t c : E t (fun _ => c) = c.
  Proof. rewrite (pulls_lin t 0 0 c (fun _ => 0) (fun _ => 0)); intros; ring. Qed.

  Lemma pulls_le t : (forall i, 0 <= mu i <= 1) -> forall f g, (forall h, f h <= g h) -> E t f <= E t g.
  Proof.
    intros Hmu. induction t; simpl; intros f g H; auto. apply IHt. intros h.
    pose proof (H (true :: h)). pose proof (H (false :: h)). specialize (Hmu (player h)). nra.
  Qed.

  Definition plays j h := if player h =? j then 1 else 0.

  Lemma plays_some_arm N t : (forall h, (player h < N)%nat) -> sum N (fun j => E t (plays j)) = 1.
  Proof.
    intros Hp. assert (S : forall n, sum n (fun j => E t (plays j)) = E t (fun h => sum n (fun j => plays j h))).
    { induction n; simpl; [now rewrite pulls_const|].
      rewrite IHn, (pulls_lin t 1 1 0 (fun h => sum n (fun j => plays j h)) (plays n) (fun h => _ + _)); intros; ring. }
    rewrite S, (pulls_lin t 0 0 1 (fun _ => 0) (fun _ => 0)); [ring|]. intros h. unfold plays.
    rewrite (sum_single N _ (player h) (Hp h)), Nat.eqb_refl; [ring|]. intros j Hj. destruct (Nat.eqb_spec (player h) j); congruence.
  Qed.
End Means.

Section HiddenArm.
  Variables (N : nat) (alpha eps : R) (player : list bool -> nat).
  Hypotheses (Ha : 0 < alpha) (He : 0 <= eps) (Hb : alpha + eps <= 3 / 4) (Hp : forall h, (player h < N)%nat).
  Notation fair := (of_pulls (fun _ => alpha) player).
  Notation biased j := (of_pulls (arms alpha eps j) player).
  Let d := 2 * eps ^ 2 / alpha.
  Let evidence j t := d * sum t (fun s => fair s (plays player j)).
  Let fair_le t := pulls_le (fun _ => alpha) player t ltac:(intros; simpl; lra).

  Let chance_nonneg mu t j : (forall i, 0 <= mu i <= 1) -> 0 <= of_pulls mu player t (plays player j) <= 1.
  Proof.
    intros H. split; [rewrite <- (pulls_const mu player t 0) | rewrite <- (pulls_const mu player t 1)];
      apply pulls_le; auto; intros h; unfold plays; destruct (_ =? _); lra.
  Qed.

  Let arms_range j i : 0 <= arms alpha eps j i <= 1.
  Proof. unfold arms. destruct (_ =? _); lra. Qed.

  Lemma pulls_gibbs j t : forall g, (forall h, 1 <= g h) -> fair t (fun h => ln (g h)) <= ln (biased j t g) + evidence j t.
  Proof.
    unfold evidence. induction t; intros g Hg; simpl; [lra|]. set (g' h := arms alpha eps j (player h) * _ + _).
    specialize (IHt g' ltac:(intros h; pose proof (Hg (true :: h)); pose proof (Hg (false :: h));
                             pose proof (arms_range j (player h)); unfold g'; nra)).
    eapply Rle_trans; [apply (fair_le t _ (fun h => 1 * ln (g' h) + d * plays player j h + 0))|].
    - intros h. unfold g', plays, arms. destruct (_ =? _).
      + pose proof (coin_gibbs alpha (alpha + eps) _ _ ltac:(lra) ltac:(lra) (Hg (true :: h)) (Hg (false :: h))).
        destruct (close_coins alpha eps Ha He Hb). unfold d. lra.
      + pose proof (coin_gibbs alpha alpha _ _ ltac:(lra) ltac:(lra) (Hg (true :: h)) (Hg (false :: h))) as P.
        rewrite coin_split in P; lra.
    - rewrite (pulls_lin _ _ t 1 d 0 (fun h => ln (g' h)) (plays player j) _ (fun h => eq_refl)). lra.
  Qed.

  (** Gibbs' inequality for the function that is 1 on arm j and c elsewhere. *)
  Lemma hard_to_tell j t c : 1 <= c ->
    ln c * (1 - fair t (plays player j)) <= ln (c + (1 - c) * biased j t (plays player j)) + evidence j t.
  Proof.
    intros Hc. pose proof (pulls_gibbs j t (fun h => if player h =? j then 1 else c) ltac:(intros; simpl; destruct (_ =? _); lra)) as P.
    rewrite (pulls_lin _ _ t (- ln c) 0 (ln c) (plays player j) (plays player j)),
      (pulls_lin (arms _ _ _) _ t (1 - c) 0 c (plays player j) (plays player j)) in P
      by (intros; unfold plays; destruct (_ =? _); rewrite ?ln_1; ring).
    replace (_ + 0 * _ + c) with (c + (1 - c) * biased j t (plays player j)) in P by ring. lra.
  Qed.

  Lemma all_evidence t : sum N (fun j => evidence j t) = d * INR t.
  Proof.
    unfold evidence. rewrite sum_scal, (sum_swap N t (fun j s => fair s (plays player j))).
    rewrite (sum_ext t _ (fun _ => 1)), sum_const; [ring|]. intros. now apply plays_some_arm.
  Qed.

  Theorem hidden_coin t : (12 <= N)%nat -> INR t * (60 * eps ^ 2) <= INR N * alpha ->
    INR N / 3 <= sum N (fun j => 1 - below (1 / 2) (biased j t (plays player j))).
  Proof.
    intros HN Ht. apply le_INR in HN. replace (INR 12) with 12 in HN by (simpl; lra).
    assert (d * INR t <= INR N / 30) by (unfold d; apply Rmult_le_reg_r with alpha; auto; field_simplify; lra).
    apply Rle_trans with (sum N (fun j => 1 + (-10 * evidence j t + -4 * fair t (plays player j)))).
    { rewrite !sum_plus, !sum_scal, sum_const, all_evidence, plays_some_arm by auto. lra. }
    apply sum_le. intros j _. pose proof (chance_nonneg (fun _ => alpha) t j ltac:(intros; simpl; lra)) as P0.
    assert (0 <= evidence j t).
    { apply Rmult_le_pos; [apply div_nonneg; nra|]. apply sum_nonneg. intros. apply chance_nonneg. intros; lra. }
    destruct (below_cases (1 / 2) (biased j t (plays player j))) as [[P ->] | [_ ->]]; [|lra].
    pose proof (hard_to_tell j t 3 ltac:(lra)). pose proof (chance_nonneg _ t j (arms_range j)).
    pose proof (ln_mono (3 + (1 - 3) * biased j t (plays player j)) 2 ltac:(lra) ltac:(lra)).
    pose proof (ln_tangent (2 * 2 * 2 * 2) (3 * 3 * 3) ltac:(lra) ltac:(lra)) as L. rewrite !ln_mult in L by lra.
    pose proof ln_lt_2. destruct (Rle_or_lt (1 / 4) (fair t (plays player j))); nra.
  Qed.

  Theorem arms_regret T : (2 <= N)%nat -> INR T * (10000 * eps ^ 2) <= INR N * alpha ->
    eps * INR T / 6 <= sum N (fun j => sum T (fun t => biased j t (fun h => alpha + eps - arms alpha eps j (player h)))) / INR N.
  Proof.
    intros HN HT. apply (le_INR 2) in HN. simpl in HN. apply le_div; [lra|]. rewrite sum_swap.
    replace (_ * INR N) with (INR T * (eps * (INR N / 6))) by field. rewrite <- sum_const. apply sum_le. intros t Ht.
    rewrite (sum_ext N _ (fun j => eps * (1 - biased j t (plays player j)))), sum_scal.
    2: { intros j _. rewrite (pulls_lin _ _ t (- eps) 0 eps (plays player j) (plays player j)); [ring|].
         intros. unfold plays, arms. destruct (_ =? _); ring. }
    apply Rmult_le_compat_l; auto. apply lt_INR in Ht.
    assert (d * INR t <= INR N / 5000) by (unfold d; apply Rmult_le_reg_r with alpha; auto; field_simplify; nra).
    apply Rle_trans with (sum N (fun j => / 2 + (- / 2 * fair t (plays player j) + -1 * evidence j t))).
    { rewrite !sum_plus, !sum_scal, sum_const, all_evidence, plays_some_arm by auto. lra. }
    apply sum_le. intros j _. pose proof (hard_to_tell j t 2 ltac:(lra)). pose proof ln_lt_2.
    pose proof (chance_nonneg (fun _ => alpha) t j ltac:(intros; simpl; lra)). pose proof (chance_nonneg _ t j (arms_range j)).
    pose proof (ln_tangent (2 + (1 - 2) * biased j t (plays player j)) 1 ltac:(lra) Rlt_0_1) as L. rewrite ln_1 in L. nra.
  Qed.
End HiddenArm.
