(** Lemma E.5. The log of the likelihood ratio is a sum over customers, and ln y <= y - 1 bounds each term. *)
From MNL Require Export LowerBound.

Section ChainRule.
  Variables (N : nat) (v w : nat -> R) (pol : policy).
  Hypotheses (Hv : forall i, 0 < v i) (Hw : forall i, 0 < w i).
  Let plain u (H : forall i, 0 < u i) : nonnegative N u := fun i _ => Rlt_le _ _ (H i).
  Let score h := ln (likelihood N v pol h / likelihood N w pol h).

  Lemma likelihood_pos u h : (forall i, 0 < u i) -> 0 < likelihood N u pol h.
  Proof.
    intros H. induction h as [|c h IH]; simpl; [lra|]. pose proof (weight_ge_1 N u (plain u H) (pol h)).
    apply Rmult_lt_0_compat, Rdiv_lt_0_compat; try destruct c; auto; lra.
  Qed.

  Lemma one_customer h : next N v pol score h <= score h + divergence N v w (pol h).
  Proof.
    pose proof (weight_ge_1 N v (plain v Hv) (pol h)) as HV. pose proof (weight_ge_1 N w (plain w Hw) (pol h)) as HW.
    pose proof (likelihood_pos v h Hv). pose proof (likelihood_pos w h Hw).
    set (V := weight N v (pol h)) in *. set (W := weight N w (pol h)) in *.
    assert (P : forall p q, 0 < p -> 0 < q ->
      ln (likelihood N v pol h * (p / V) / (likelihood N w pol h * (q / W))) <= 1 * (score h + W / V - 1) + 1 * (p / q - 1)).
    { intros p q Hp Hq. assert (0 < p / V /\ 0 < q / W) as [] by (split; apply Rdiv_lt_0_compat; lra).
      pose proof (ln_tangent p q Hp Hq). pose proof (ln_tangent W V ltac:(lra) ltac:(lra)).
      unfold score. rewrite ln_quot, !ln_mult, !ln_quot by nra. lra. }
    set (excess c := match c with None => 1 / 1 - 1 | Some i => v i / w i - 1 end).
    eapply Rle_trans; [apply (step_le N v (plain v Hv) _ _ (fun c => 1 * (score h + W / V - 1) + 1 * excess c)); intros; apply P; auto; lra|].
    rewrite (step_lin N v (pol h) 1 (fun _ => _) 1 excess _ (fun c => eq_refl)), step_const by now apply plain.
    unfold step, excess. fold V.
    rewrite (over_ext N _ _ (fun i => (v i - w i) ^ 2 / w i + (v i + -1 * w i))), !over_plus, over_scal
      by (intros i _; specialize (Hw i); field; lra).
    fold (divergence N v w (pol h)). set (D := divergence N v w (pol h)).
    assert (0 <= D) by (apply over_nonneg; intros; apply div_nonneg; auto using pow2_ge_0).
    assert (D / V <= D) by (apply div_le; nra).
    apply Rle_trans with (score h + D / V); [right; unfold V, W, weight in *; field|]; lra.
  Qed.

  Theorem chain_rule d T : (forall A, divergence N v w A <= d) -> run_divergence N v w pol T <= INR T * d.
  Proof.
    intros Hd. unfold run_divergence. fold score. induction T.
    - unfold score. simpl. replace (1 / 1) with 1 by lra. rewrite ln_1. lra.
    - rewrite S_INR. simpl. apply Rle_trans with (expect N v pol T (fun h => 1 * score h + 1 * d)).
      + apply expect_le; [now apply plain|]. intros h _. pose proof (one_customer h). specialize (Hd (pol h)). lra.
      + rewrite (expect_lin N v pol T 1 1 score (fun _ => d) _ (fun h => eq_refl)), expect_const by now apply plain. lra.
  Qed.
End ChainRule.

Theorem one_biased_product N pol T x y : 1 / 2 <= x -> 1 / 2 <= y ->
  run_divergence N (fun i => if i =? 0 then x else 1 / 2) (fun i => if i =? 0 then y else 1 / 2) pol T <= INR T * (2 * (x - y) ^ 2).
Proof.
  intros Hx Hy. apply chain_rule; try (intros [|i]; simpl; lra). intros A. pose proof (pow2_ge_0 (x - y)).
  unfold divergence, over. destruct N; [simpl sum; lra|].
  rewrite (sum_single _ _ O) by (lia || (intros [|i] ?; [easy | simpl; destruct (A _); lra])).
  destruct (A O); [apply div_le; cbn [Nat.eqb]; nra | lra].
Qed.
