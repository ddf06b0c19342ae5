(** Algorithm 2: its feedback law solves a linear recurrence, and two calls for each step of time pay for a draw. *)
From MNL Require Export Calculus Expectation.

Lemma draw_eq N K v A leave sale again : 0 < K ->
  draw N K v A leave sale again = leave / 2 + over N A (fun i => v i * sale i) / (2 * K) + (1 / 2 - over N A v / (2 * K)) * again.
Proof.
  intros HK. unfold draw.
  rewrite (over_ext N A _ (fun i => / (2 * K) * (v i * sale i) + (- again / (2 * K) * v i + again / (2 * K)))) by (intros; field; lra).
  rewrite !over_plus, over_const, !over_scal. field. lra.
Qed.

Lemma share_of_pulls N K v A : 0 < K -> within N 0 1 v -> size N A <= K -> 0 <= over N A v / (2 * K) <= 1 / 2.
Proof.
  intros HK Hv HA. assert (0 <= over N A v <= size N A) by (split; [apply over_nonneg | apply over_le]; intros; now apply Hv).
  split; [apply le_div | apply div_le]; lra.
Qed.

Theorem feedback_law N K v A f : 0 < K -> within N 0 1 v -> size N A <= K ->
  Un_cv (fun t => of_feedback N K v A t f) ((K * f None + over N A (fun i => v i * f (Some i))) / (K + over N A v)).
Proof.
  intros HK Hv HA. pose proof (share_of_pulls N K v A HK Hv HA).
  assert (0 <= over N A v) by (apply over_nonneg; intros; now apply Hv).
  apply (recurrence_limit _ (1 / 2 - over N A v / (2 * K))); auto; [lra|]. intros t. simpl. rewrite draw_eq by auto. field. lra.
Qed.

Theorem few_calls N K v pol : 0 < K -> within N 0 1 v -> (forall h, size N (pol h) <= K) ->
  forall t left h, more_calls N K v pol t left h <= 2 * INR left.
Proof.
  intros HK Hv Hpol. induction t; intros left h; pose proof (pos_INR left); [simpl; lra|].
  destruct left as [|l]; [simpl; lra|]. cbn [more_calls]. rewrite draw_eq by auto.
  pose proof (share_of_pulls N K v (pol h) HK Hv (Hpol h)). pose proof (IHt (S l) (None :: h)). pose proof (IHt l h).
  set (sold := over N (pol h) (fun i => v i * _)).
  assert (sold / (2 * K) <= (1 + 2 * INR l) * over N (pol h) v / (2 * K)).
  { apply div_mono; [lra|]. rewrite <- over_scal. apply over_le. intros i Hi _.
    pose proof (IHt l (Some i :: h)). pose proof (below_range 0 (INR l)). specialize (Hv i Hi). nra. }
  rewrite S_INR in *. unfold Rdiv in *. nra.
Qed.
