(** Theorem 5. Markov's inequality for a likelihood ratio gives (72). The printed exponents are below its
    rate because, as the true mean moves away from the threshold, they grow more slowly. *)
From MNL Require Export Calculus Concentration.

Lemma geometric_nonneg v m : 0 < v -> 0 <= geometric v m.
Proof. intros. apply div_nonneg; [apply pow_le, div_nonneg|]; lra. Qed.

Lemma geometric_mass w M : 0 < w -> sum M (geometric w) = 1 - (w / (1 + w)) ^ M.
Proof. intros. induction M; simpl; [|rewrite IHM; unfold geometric; field]; lra. Qed.

(** The likelihood ratio of w to v has mean at most 1. *)
Lemma markov v w M n : 0 < v -> 0 < w ->
  forall c f, 0 <= c -> (forall s, f s <= c * ratio v w s n) -> of_counts v M n f <= c.
Proof.
  intros Hv Hw. induction n; intros c f Hc H; [specialize (H O); unfold ratio in H; simpl in *; lra|].
  apply Rle_trans with (sum M (fun m => c * geometric w m)).
  - apply sum_le. intros m _. replace (c * geometric w m) with (geometric v m * (c * ratio v w m 1)).
    + apply Rmult_le_compat_l; [now apply geometric_nonneg|]. apply IHn.
      * apply Rmult_le_pos, ratio_nonneg; lra.
      * intros s. apply (Rle_trans _ _ _ (H _)). unfold ratio. rewrite pow_add. simpl. lra.
    + unfold geometric, ratio. replace (w / (1 + w)) with (v / (1 + v) * (w * (1 + v) / (v * (1 + w)))) by (field; lra).
      rewrite Rpow_mult_distr. field. lra.
  - rewrite sum_scal, geometric_mass by auto. assert (0 <= (w / (1 + w)) ^ M) by (apply pow_le, div_nonneg; lra). nra.
Qed.

(** Equation (72) and its twin: an event that lies beyond x, as seen from v. *)
Theorem chernoff v x M n f : 0 < v -> 0 < x ->
  (forall s, f s <= 0 \/ f s <= 1 /\ 0 <= (x - v) * (INR s - INR n * x) /\ x <> v) ->
  of_counts v M n f <= exp (- INR n * rate x v).
Proof.
  intros Hv Hx H. apply (markov v x); auto; [left; apply exp_pos|]. intros s.
  unfold ratio. rewrite <- !Rpower_pow by (apply Rdiv_lt_0_compat; nra). unfold Rpower. rewrite <- !exp_plus.
  destruct (H s) as [H0 | (H1 & Hs & Hne)]; [apply (Rle_trans _ _ _ H0); left; apply exp_pos|].
  apply (Rle_trans _ _ _ H1). rewrite <- exp_0 at 1. apply exp_mono. unfold rate.
  assert (P : 0 <= (INR s - INR n * x) * (ln (x * (1 + v)) - ln (v * (1 + x)))).
  { destruct (Rle_or_lt x v).
    - pose proof (ln_mono (x * (1 + v)) (v * (1 + x)) ltac:(nra) ltac:(lra)). assert (INR s <= INR n * x) by nra. nra.
    - pose proof (ln_mono (v * (1 + x)) (x * (1 + v)) ltac:(nra) ltac:(lra)). assert (INR n * x <= INR s) by nra. nra. }
  rewrite !ln_quot by nra. rewrite !ln_mult in * by lra. lra.
Qed.

Lemma rate_split x w : 0 < x -> 0 < w -> rate x w = x * (ln x - ln w) - (1 + x) * (ln (1 + x) - ln (1 + w)).
Proof. intros. unfold rate. now rewrite !ln_quot by lra. Qed.

Lemma rate_below x v : 0 < x <= v -> (v - x) * (v - x) / (2 * v * (1 + v)) <= rate x v.
Proof.
  intros H. rewrite rate_split by lra.
  pose proof (grows (fun w => x * (ln x - ln w) - (1 + x) * (ln (1 + x) - ln (1 + w)) - (w - x) * (w - x) / (2 * v * (1 + v)))
    (fun w => (w - x) * ((v - w) * (1 + v + w)) / (w * (1 + w) * (v * (1 + v)))) x v (proj2 H)
    ltac:(intros; differentiate) ltac:(intros; apply div_nonneg; repeat (apply Rmult_le_pos || apply Rmult_lt_0_compat); lra)).
  cbv beta in *. lra.
Qed.

Lemma rate_above x v : 0 < v <= x -> (x - v) * (x - v) / (2 * x * (1 + v)) <= rate x v.
Proof.
  intros H. rewrite rate_split by lra.
  pose proof (grows (fun w => (x - w) * (x - w) / (2 * x * (1 + w)) - (x * (ln x - ln w) - (1 + x) * (ln (1 + x) - ln (1 + w))))
    (fun w => (x - w) * ((x - w) * (2 + w)) / (2 * x * w * ((1 + w) * (1 + w)))) v x (proj2 H)
    ltac:(intros; differentiate) ltac:(intros; apply div_nonneg; repeat (apply Rmult_le_pos || apply Rmult_lt_0_compat); lra)).
  cbv beta in *. lra.
Qed.

Lemma rate_above_cubic x v : 0 < v <= x -> let y := (x - v) / (1 + v) in y * y / 2 - y * y * y / 3 <= rate x v.
Proof.
  intros H y. rewrite rate_split by lra. unfold y.
  pose proof (grows (fun w => (x - w) / (1 + w) * ((x - w) / (1 + w)) / 2 - (x - w) / (1 + w) * ((x - w) / (1 + w)) * ((x - w) / (1 + w)) / 3
                              - (x * (ln x - ln w) - (1 + x) * (ln (1 + x) - ln (1 + w))))
    (fun w => (x - w) * ((1 + w) * (1 + w) + w * (x - w) * (x - w)) / (w * (1 + w) * (1 + w) * (1 + w) * (1 + w))) v x (proj2 H)
    ltac:(intros; differentiate)
    ltac:(intros; apply div_nonneg; repeat (lra || apply Rmult_le_pos || apply Rmult_lt_0_compat || apply Rplus_le_le_0_compat))).
  cbv beta in *. lra.
Qed.

Section Tails.
  Variables (mu delta : R) (M n : nat).
  Hypotheses (Hmu : 0 < mu) (Hd : 0 < delta).

  Lemma upper_tail e : e <= rate ((1 + delta) * mu) mu ->
    of_counts mu M n (fun s => below (INR n * ((1 + delta) * mu)) (INR s)) <= exp (- INR n * e).
  Proof.
    intros He. pose proof (pos_INR n). assert (0 < delta * mu) by nra.
    eapply Rle_trans; [apply (chernoff mu ((1 + delta) * mu)); try lra | apply exp_mono; nra].
    intros s. destruct (below_cases (INR n * ((1 + delta) * mu)) (INR s)); [right; repeat split; nra | lra].
  Qed.

  Lemma lower_tail e : e <= delta ^ 2 * (mu / (1 + mu)) / 2 ->
    of_counts mu M n (fun s => below (INR s) (INR n * ((1 - delta) * mu))) <= exp (- INR n * e).
  Proof.
    intros He. pose proof (pos_INR n). assert (0 < delta * mu) by nra. destruct (Rle_or_lt 1 delta).
    { apply Rle_trans with 0; [|left; apply exp_pos]. apply (markov mu mu); try lra. intros s. pose proof (pos_INR s).
      assert ((1 - delta) * mu <= 0) by nra. destruct (below_cases (INR s) (INR n * ((1 - delta) * mu))); nra. }
    assert (P : e <= rate ((1 - delta) * mu) mu).
    { eapply Rle_trans; [|apply rate_below; nra]. apply (Rle_trans _ _ _ He). right. field. lra. }
    eapply Rle_trans; [apply (chernoff mu ((1 - delta) * mu)); nra || idtac | apply exp_mono; nra].
    intros s. destruct (below_cases (INR s) (INR n * ((1 - delta) * mu))); [right; repeat split; nra | lra].
  Qed.

  Let a := mu / (1 + mu).
  Let Ha : 0 < a < 1.
  Proof. assert (a * (1 + mu) = mu) by (unfold a; field; lra). nra. Qed.

  Lemma case_1a : mu * delta ^ 2 / (2 * (1 + delta) * (1 + mu) ^ 2) <= rate ((1 + delta) * mu) mu.
  Proof.
    eapply Rle_trans; [|apply rate_above; nra].
    assert (P : 0 <= delta ^ 2 / (2 * (1 + delta))) by (apply div_nonneg; nra).
    replace (mu * _ / _) with (delta ^ 2 / (2 * (1 + delta)) * (a * (1 - a))) by (unfold a; field; lra).
    replace (_ * _ / (2 * _ * _)) with (delta ^ 2 / (2 * (1 + delta)) * a) by (unfold a; field; lra).
    apply Rmult_le_compat_l; nra.
  Qed.

  Lemma case_1b : (delta * a) ^ 2 * (3 - 2 * delta * a) / 6 <= rate ((1 + delta) * mu) mu.
  Proof. eapply Rle_trans; [|apply rate_above_cubic; nra]. right. unfold a. field. lra. Qed.

  Lemma case_2a : delta ^ 2 * mu / (1 + mu) ^ 2 * (3 - 2 * delta * a) / 6 <= delta ^ 2 * a / 2.
  Proof.
    replace (delta ^ 2 * mu / _) with (delta ^ 2 * a * (1 - a)) by (unfold a; field; lra).
    assert (0 <= delta ^ 2 * a) by nra. assert (0 <= delta * a) by nra. assert ((1 - a) * (3 - 2 * delta * a) <= 3) by nra. nra.
  Qed.

  Lemma case_2b : (delta * a) ^ 2 / 2 <= delta ^ 2 * a / 2.
  Proof. assert (0 <= delta ^ 2 * a) by nra. nra. Qed.
End Tails.
