(** Algorithm 1: Theorem 1, Corollary 6.1 and Theorem 3. *)
From MNL Require Export Widths.

Lemma sqrt_48 : 6.92 <= sqrt 48 <= 6.93.
Proof. pose proof (sqrt_pos 48). pose proof (sqrt_sqrt 48). split; nra. Qed.

Lemma bonus N l n : (1 <= n)%nat ->
  let s := radius (level N l) n in
  48 * level N l / INR n = 48 * s ^ 2 /\ sqrt (48 * s ^ 2) = sqrt 48 * s.
Proof.
  intros Hn s. split.
  - unfold s. rewrite radius_square by auto using level_nonneg. lra.
  - rewrite sqrt_mult_alt, sqrt_pow2; [auto | apply radius_nonneg | lra].
Qed.

Lemma ucb_tight N : (1 <= N)%nat -> tight N (ucb N) 11 66.
Proof.
  intros HN l n x v Hn Hx Hv H s. destruct (ball_unit N l n x v HN Hn Hx Hv H) as [H1 H2].
  destruct (bonus N l n (proj1 Hn)) as [E1 E2]. unfold ucb. rewrite E1, sqrt_mult_alt, E2 by auto.
  fold s in H1, H2 |- *. assert (Hs : 0 <= s) by apply radius_nonneg. pose proof sqrt_48.
  pose proof (sqrt_pos x). pose proof (sqrt_pos v).
  pose proof (sqrt_sqrt x Hx). pose proof (sqrt_sqrt v ltac:(lra)).
  set (y := sqrt x) in *. set (p := sqrt v) in *. clearbody y p s.
  assert (0 <= y * s) by nra. assert (4 * (y * s) <= y * (sqrt 48 * s) <= 7 * (y * s)) by (split; nra).
  assert (p * p <= (y + 2 * s) ^ 2) by nra. assert (y * y <= (p + 2 * s) ^ 2) by nra.
  assert (y * s <= (p + 2 * s) * s) by nra. pose proof (pow2_ge_0 s). lra.
Qed.

Section Algorithm1.
  Variables (N : nat) (F : assortment -> bool) (r v : nat -> R) (pol : policy).
  Hypotheses (HN : (1 <= N)%nat) (HF : family N F) (Hr : within N 0 1 r) (Hv : attractions N 1 v).
  Hypothesis Hpol : algorithm1 N F r pol.

  Theorem theorem1_sharp T : (1 <= T)%nat ->
    let G := level N T in
    regret N F r v pol T <=
      22 * sqrt (INR N * INR T * G) + 66 * INR N * G * (1 + G) + INR N + 2 * (INR N + 1) * (1 + G).
  Proof.
    intros HT G. eapply Rle_trans;
      [apply (optimistic_regret N T F r v pol (ucb N) 11 66); auto using ucb_tight; lra|].
    fold G. lra.
  Qed.

  Theorem theorem1 T : (2 <= N * T)%nat ->
    let g := ln (INR N * INR T) in
    regret N F r v pol T <= 32 * sqrt (INR N * INR T * g) + 564 * INR N * g ^ 2.
  Proof.
    intros HT g. pose proof (theorem1_sharp T ltac:(lia)) as P. cbv zeta in P.
    destruct (level_vs_log N T HT) as (Hg & HG & Hs). specialize (Hs 1 ltac:(lra)).
    rewrite Rmult_1_l in Hs. fold g in Hg, HG, Hs. pose proof (level_nonneg N T).
    set (G := level N T) in *. pose proof (INR_ge_1 N HN). pose proof (sqrt_pos (INR N * INR T * g)).
    assert (66 * G * (1 + G) + 1 + 4 * (1 + G) <= 564 * g ^ 2) by nra. nra.
  Qed.

  Theorem gap_bound T K Delta :
    (1 <= T)%nat -> 1 <= K -> (forall A, F A = true -> size N A <= K) ->
    0 < Delta <= 1 -> separated N F r v Delta ->
    regret N F r v pol T <= 1040 * (INR N * K / Delta) * level N T.
  Proof.
    intros HT HK Hsize HD Hsep. eapply Rle_trans;
      [apply (optimistic_gap_regret N T F r v pol (ucb N) 11 66) with (c := 16) (K := K) (Delta := Delta);
       auto using ucb_tight; lra|].
    pose proof (level_gt_half N T HN HT). pose proof (INR_ge_1 N HN).
    assert (INR N <= INR N * K / Delta) by (apply le_div; nra).
    assert (INR N * level N T <= INR N * K / Delta * level N T) by nra.
    assert (2 * INR N + 2 * (INR N + 1) * (1 + level N T) <= 16 * (INR N * level N T)) by nra. lra.
  Qed.

  Theorem corollary6_1 T K Delta :
    (1 <= T)%nat -> 1 <= K -> (forall A, F A = true -> size N A <= K) ->
    0 < Delta <= 1 -> separated N F r v Delta ->
    regret N F r v pol T <= 2080 * (INR N * K / Delta) * ln (INR N * INR T) + 1.
  Proof.
    intros HT HK Hsize HD Hsep. destruct (le_lt_dec 2 (N * T)) as [H | H].
    - pose proof (gap_bound T K Delta HT HK Hsize HD Hsep). destruct (level_vs_log N T H) as (_ & ? & _).
      assert (0 <= INR N * K / Delta) by (pose proof (pos_INR N); apply div_nonneg; nra). nra.
    - pose proof (regret_le_horizon N F r v pol T Hr (attractions_nonneg _ _ _ Hv)) as P.
      rewrite <- mult_INR. replace (N * T)%nat with 1%nat by nia. replace T with 1%nat in * by nia.
      simpl INR in *. rewrite ln_1. lra.
  Qed.

  Theorem theorem3 T Delta : (1 <= T)%nat -> 0 < Delta <= 1 -> separated N F r v Delta ->
    regret N F r v pol T <= 2080 * (INR N * INR N / Delta) * ln (INR T) + 1.
  Proof.
    intros HT HD Hsep. pose proof (INR_ge_1 N HN) as N1.
    pose proof (regret_le_horizon N F r v pol T Hr (attractions_nonneg _ _ _ Hv)) as P.
    destruct (Nat.eq_dec T 1) as [-> | H1]; [simpl INR in *; rewrite ln_1; lra|].
    assert (T2 : 2 <= INR T) by (apply (le_INR 2); lia).
    assert (/ 2 < ln (INR T)) by (pose proof ln_lt_2; pose proof (ln_mono 2 (INR T)); lra).
    assert (INR N <= INR N * INR N / Delta) by (apply le_div; nra).
    destruct (le_lt_dec T N) as [Hle | Hlt]; [apply le_INR in Hle; nra|].
    apply le_INR in Hlt. rewrite S_INR in Hlt. pose proof (sqrt_le_self _ N1).
    assert (level N T <= 2 * ln (INR T)) by (apply level_le_twice_ln; nra).
    eapply Rle_trans; [apply (gap_bound T (INR N) Delta); auto | nra].
    intros A _. rewrite <- Rmult_1_r. apply over_le_const; intros; lra.
  Qed.
End Algorithm1.
