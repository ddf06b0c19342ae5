(** Lemmas 6.1 and E.4, and equations (12), (39), (41), (72), (74), (75), (97) and (98). *)
From Coq Require Import Classical_Prop.
From MNL Require Export Printed Chernoff Counting Divergence.
From MNL Require Statements.

Theorem lemma_6_1 : Statements.Lemma_6_1.
Proof.
  intros N T F r v pol C1 C2 Delta h HNT HF Hr Hv HC HD Hpol Hh Hgood H. apply (explored_is_optimal N T F r v pol C1 C2 Delta); auto.
  intros i Hi Hin. specialize (H i Hi Hin). pose proof (pos_INR (offers pol h i)). lra.
Qed.

Theorem lemma_E_4 : Statements.Lemma_E_4.
Proof.
  intros N A eps He p. pose proof (one_biased_product N (fun _ => A) 1 (1 / 2) (1 / 2 + eps) ltac:(lra) ltac:(lra)) as P.
  apply Rle_trans with (INR 1 * (2 * (1 / 2 - (1 / 2 + eps)) ^ 2)); [|simpl; nra]. eapply Rle_trans; [|exact P].
  apply step_le; [intros [|i] _; unfold appeal_E; simpl; lra | |]; intros; cbn [likelihood]; rewrite !Rmult_1_l; apply Rle_refl.
Qed.

Theorem equation_12 : Statements.Equation_12.
Proof. intros N F r u A Q w HF HA HQ H. apply (optimism N F); auto; intros i Hi; now apply H. Qed.

Theorem equation_41 : Statements.Equation_41.
Proof.
  intros N B r v A Hv HA payers. pose proof (attractions_nonneg N B v Hv) as Hv0. split.
  - split; auto. intros Q _. apply (Rle_trans _ _ _ (proj2 HA Q eq_refl)). set (z := revenue N r v A) in *.
    assert (P : over N A (fun i => (r i - z) * v i) <= over N payers (fun i => (r i - z) * v i)).
    { apply sum_le. intros i Hi. specialize (Hv0 i Hi). unfold payers. destruct Rle_dec, (A i); nra. }
    rewrite !margin in P by auto. fold z in P. pose proof (weight_ge_1 N v Hv0 payers). nra.
  - intros i Hi Hin. pose proof (members_pay N (fun _ => true) r v A i ltac:(easy) Hv0 HA Hi Hin (proj1 (Hv i Hi))). unfold payers. now destruct Rle_dec.
Qed.

Theorem equation_39 : Statements.Equation_39_repaired.
Proof.
  intros n Hn. split.
  - pose proof (radius_sum 1 n ltac:(lra)) as P. rewrite sum_shift, sqrt_1 in P. change (radius 1 0) with 0 in P.
    rewrite (sum_ext _ _ (fun k => radius 1 (S k))); [lra|]. intros k _. rewrite radius_eq, sqrt_div_alt, sqrt_1 by (try apply lt_0_INR; lia). lra.
  - induction Hn as [|m Hm%INR_ge_1 IH]; [simpl; rewrite ln_1; lra|]. cbn [sum]. rewrite S_INR.
    pose proof (ln_tangent (INR m) (INR m + 1) ltac:(lra) ltac:(lra)) as P.
    replace (INR m / (INR m + 1) - 1) with (- / (INR m + 1)) in P by (field; lra). lra.
Qed.

(** * The tails *)

Lemma rate_as_product x v : 0 < x -> 0 < v -> - rate x v = x * ln (v * (1 + x) / (x * (1 + v))) + ln ((1 + x) / (1 + v)).
Proof. intros. unfold rate. rewrite !ln_quot, !ln_mult by nra. ring. Qed.

Theorem equation_72 : Statements.Equation_72.
Proof.
  intros mu delta M n Hmu Hd. eapply Rle_trans; [apply upper_tail; auto; apply Rle_refl|]. assert (0 < (1 + delta) * mu) by nra.
  replace (1 + delta * mu / _) with ((1 + (1 + delta) * mu) / (1 + mu)) by (field; lra).
  replace (1 - _) with (mu * (1 + (1 + delta) * mu) / ((1 + delta) * mu * (1 + mu))) by (field; lra).
  rewrite <- Rpower_pow by (apply Rdiv_lt_0_compat; lra). unfold Rpower. rewrite <- exp_plus. apply exp_mono.
  rewrite Ropp_mult_distr_l_reverse, Ropp_mult_distr_r, rate_as_product by auto. lra.
Qed.

Theorem equation_74 : Statements.Equation_74.
Proof.
  intros mu delta M n Hmu Hd a upper. split; [apply upper_tail, case_1b; auto|]. intros H1. apply upper_tail; auto.
  eapply Rle_trans; [|apply rate_above; nra]. assert (0 < a) by (apply Rdiv_lt_0_compat; lra).
  apply Rle_trans with (delta * a * (delta / (2 * (1 + delta)))); [|right; unfold a; field; lra].
  assert (1 / 4 <= delta / (2 * (1 + delta))) by (apply le_div; lra). pose proof (pow2_ge_0 (a - 3 / 4)).
  replace (_ / 6) with (delta * a * (a * (3 - 2 * a) / 6)) by field. apply Rmult_le_compat_l; nra.
Qed.

Theorem equation_75 : Statements.Equation_75.
Proof.
  intros mu delta M n Hmu Hd. set (x := (1 - delta) * mu). assert (0 < x < mu) by (unfold x; nra).
  eapply Rle_trans; [apply (chernoff mu x); try lra|].
  { intros s. destruct (below_cases (INR s) (INR n * x)); [right; repeat split; nra | lra]. }
  replace (1 - delta * mu / _) with ((1 + x) / (1 + mu)) by (unfold x; field; lra).
  rewrite <- Rpower_pow by (apply Rdiv_lt_0_compat; lra). unfold Rpower. rewrite <- exp_plus. apply exp_mono.
  rewrite Ropp_mult_distr_l_reverse, Ropp_mult_distr_r, rate_as_product by lra.
  set (y := 1 + delta / (1 + mu)). set (z := mu * _ / _).
  assert (0 < z /\ 0 < delta / (1 + mu)) as [Hz Hy] by (split; apply Rdiv_lt_0_compat; nra).
  pose proof (ln_tangent z y Hz ltac:(unfold y; lra)) as P. pose proof (ln_tangent 1 y Rlt_0_1 ltac:(unfold y; lra)) as Q. rewrite ln_1 in Q.
  assert (x * (z / y - 1) + (mu - x) * (1 / y - 1) = 0) by (unfold z, y, x; field; lra).
  assert (x * ln z <= mu * ln y) by nra. pose proof (pos_INR n). nra.
Qed.

(** * The instance of Definition E.1 *)

Section InstanceE.
  Variables (n : nat) (eps x : R).
  Hypothesis Hx : 0 < x.
  Notation N := (S (S n)).
  Notation earns := (revenue N (prices_E eps) (appeal_E x)).

  Lemma earns_first : earns (fun i => i <? 1) = x / (1 + x) /\
    earns (fun i => i <? 2) = (x + prices_E eps 1 / 2) / (3 / 2 + x).
  Proof.
    unfold revenue, weight, over. rewrite !sum_shift. unfold appeal_E. cbn [Nat.ltb Nat.leb Nat.eqb]. rewrite !sum_const.
    change (prices_E eps 0) with 1. split; field; lra.
  Qed.

  (** A set earns at most z if its margins over z add up to at most z. Each cheap product lowers that sum. *)
  Lemma earns_below (A : assortment) z : 1 / 100 <= z ->
    let two := (if A 0%nat then (1 - z) * x else 0) + (if A 1%nat then (prices_E eps 1 - z) / 2 else 0) in
    two <= z \/ (exists i, (2 <= i < N)%nat /\ A i = true) /\ two + (1 / 100 - z) / 2 <= z -> earns A <= z.
  Proof.
    intros Hz two H. assert (Hv : nonnegative N (appeal_E x)) by (intros [|i] _; unfold appeal_E; simpl; lra).
    pose proof (margin N (prices_E eps) _ A z Hv) as P. pose proof (weight_ge_1 N _ Hv A).
    replace (over _ _ _) with (two + size n (fun k => A (S (S k))) * ((1 / 100 - z) / 2)) in P.
    2: { rewrite Rmult_comm, <- over_const. unfold over, two. rewrite !sum_shift. unfold appeal_E. cbn [Nat.eqb prices_E].
         unfold Rdiv. rewrite !Rmult_1_l. destruct (A 0%nat), (A 1%nat); lra. }
    assert (0 <= size n (fun k => A (S (S k)))) by (apply over_nonneg; intros; lra).
    destruct H as [| [([|[|i]] & Hi & Hin) ?]]; try lia; [nra|].
    assert (1 <= size n (fun k => A (S (S k)))) by (apply (over_term n _ (fun _ => 1) i); auto; [lia | intros; lra]). nra.
  Qed.
End InstanceE.

Lemma second_price eps : 0 < eps <= 1 / 5 -> 1 / 3 < prices_E eps 1 < 0.36.
Proof. intros. assert (prices_E eps 1 * (3 + 2 * eps) = 1 + eps) by (simpl; field; lra). split; nra. Qed.

Theorem equation_97 : Statements.Equation_97.
Proof.
  intros [|[|n]] eps HN He; try lia. cbv beta zeta. destruct (earns_first n eps (1 / 2 + eps) ltac:(lra)) as [-> ->]. split.
  - intros A (i & Hi & Hne). pose proof (second_price eps He). set (z := _ / (3 / 2 + _)).
    assert (E : z * (2 + eps) = 1 / 2 + eps + prices_E eps 1 / 2) by (unfold z; field; lra). assert (1 / 3 <= z <= 1) by (split; nra).
    assert (0 <= (1 - z) * (1 / 2 + eps)) by nra. apply earns_below; try lra.
    destruct (A 0%nat) eqn:E0, (A 1%nat) eqn:E1; try (left; lra). right. split; [|lra].
    destruct i as [|[|i]]; try easy. exists (S (S i)). split; [lia | now apply not_false_is_true].
  - replace (_ - _) with (eps / (2 * (3 + 2 * eps) * (2 + eps))) by (simpl; field; lra).
    apply Rmult_le_compat_l, Rinv_le_contravar; nra.
Qed.

Theorem equation_98 : Statements.Equation_98_repaired.
Proof.
  intros [|[|n]] eps HN He; try lia. cbv beta zeta. destruct (earns_first n eps (1 / 2) ltac:(lra)) as [-> ->]. split.
  - intros A (i & Hi & Hne). pose proof (second_price eps He). replace (1 / 2 / _) with (1 / 3) by field. apply earns_below; try lra.
    destruct (A 0%nat) eqn:E0, (A 1%nat) eqn:E1; try (left; lra). right. split; [|lra].
    destruct i as [|[|i]]; try easy. exists (S (S i)). split; [lia | now apply not_false_is_true].
  - replace (_ - _) with (eps / (36 + 24 * eps)) by (simpl; field; lra). apply Rmult_le_compat_l, Rinv_le_contravar; lra.
Qed.
