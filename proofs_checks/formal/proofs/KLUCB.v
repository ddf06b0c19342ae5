(** KL-UCB, the project's own policy: Algorithm 1 with the exact Chernoff bound, capped at 1. *)
From MNL Require Export Widths.

Lemma plausible_bounded N l n x : Raxioms.bound (plausible N l n x).
Proof. exists 1. intros y (w & -> & _). apply Rmin_l. Qed.

Lemma plausible_inhabited N l n x : exists y, plausible N l n x y.
Proof. exists (Rmin 1 x), x. auto. Qed.

(** The least upper bound of the plausible values, which is min (1, max {w : n I(x, w) <= ln (N l^2)}). *)
Definition kl_bound (N : nat) : bound := fun l n x =>
  proj1_sig (completeness _ (plausible_bounded N l n x) (plausible_inhabited N l n x)).

Lemma kl_bound_is N : is_kl_bound N (kl_bound N).
Proof. intros l n x. unfold kl_bound. now destruct completeness. Qed.

Lemma kl_bound_unique N b : is_kl_bound N b -> b = kl_bound N.
Proof.
  intros H. do 3 (apply FunctionalExtensionality.functional_extensionality; intro).
  eapply is_lub_u; [apply H | apply kl_bound_is].
Qed.

Lemma plausible_root N l n x y : (1 <= N)%nat -> (1 <= n <= l)%nat -> 0 <= x ->
  plausible N l n x y -> 0 <= y /\ sqrt y <= sqrt x + 2 * radius (level N l) n.
Proof.
  intros HN Hn Hx (w & -> & H). pose proof (radius_nonneg (level N l) n) as Hs.
  split; [apply Rmin_glb; lra|]. destruct H as [-> | [Hw H]].
  { pose proof (sqrt_le_1_alt _ _ (Rmin_r 1 x)). lra. }
  unfold Rmin. destruct Rle_dec as [H1 | H1]; [|apply ball_unit; auto; lra].
  apply sqrt_ge_1 in H1. rewrite sqrt_1.
  destruct (ball_roots x w _ (sqrt w) ltac:(lra) Hs H1 ltac:(lra) (ball N l n x w HN Hn Hx Hw H)).
  pose proof (sqrt_pos x). nra.
Qed.

Lemma kl_tight N : (1 <= N)%nat -> tight N (kl_bound N) 8 16.
Proof.
  intros HN l n x v Hn Hx Hv H s. unfold kl_bound. destruct completeness as (u & Hupper & Hleast).
  cbn [proj1_sig]. split.
  - apply Hupper. exists v. rewrite Rmin_right; tauto.
  - apply Hleast. intros y Hy. destruct (plausible_root N l n x y HN Hn Hx Hy) as [Hy0 H1].
    destruct (ball_unit N l n x v HN Hn Hx Hv H) as [H2 _]. fold s in H1, H2.
    pose proof (sqrt_pos y). pose proof (sqrt_sqrt y Hy0). pose proof (sqrt_sqrt v ltac:(lra)).
    assert (sqrt y * sqrt y <= (sqrt v + 4 * s) * (sqrt v + 4 * s)) by (apply Rmult_le_compat; lra).
    lra.
Qed.

Section KLUCB.
  Variables (N T : nat) (F : assortment -> bool) (r v : nat -> R) (pol : policy).
  Hypotheses (HN : (1 <= N)%nat) (HT : (1 <= T)%nat) (HF : family N F).
  Hypotheses (Hr : within N 0 1 r) (Hv : attractions N 1 v) (Hpol : optimistic N F r (kl_bound N) pol).

  Theorem kl_regret :
    let G := level N T in
    regret N F r v pol T <=
      16 * sqrt (INR N * INR T * G) + 16 * INR N * G * (1 + G) + INR N + 2 * (INR N + 1) * (1 + G).
  Proof.
    intros G. eapply Rle_trans;
      [apply (optimistic_regret N T F r v pol (kl_bound N) 8 16); auto using kl_tight; lra|].
    fold G. lra.
  Qed.
End KLUCB.
