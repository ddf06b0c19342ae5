(** Any bound between that of KL-UCB and formula (10). The lower edge makes it optimistic, and the upper one limits
    what its optimism costs. Formula (10) is itself in the band if its constant is 8 or more. *)
From MNL Require Export KLUCB.

Lemma bonus c N l n : 0 <= c -> (1 <= n)%nat ->
  let s := radius (level N l) n in
  c * level N l / INR n = c * s ^ 2 /\ sqrt (c * s ^ 2) = sqrt c * s.
Proof.
  intros Hc Hn s. split.
  - unfold s. rewrite radius_square by auto using level_nonneg. lra.
  - rewrite sqrt_mult_alt, sqrt_pow2; [auto | apply radius_nonneg | lra].
Qed.

Lemma band_covers N c bd l : in_the_band N c bd l -> covers N bd l.
Proof.
  intros (kl & Hkl & H) n m v Hn Hv Hball. rewrite (kl_bound_unique N kl Hkl) in H.
  eapply Rle_trans; [now apply (kl_covers N l n m) | now apply H].
Qed.

Lemma band_snug N c bd z l : 0 < c -> 0 <= z <= 1 -> in_the_band N c bd l ->
  snug N bd z (sqrt c * sqrt (1 - z)) (25 / 24 * c) l.
Proof.
  intros Hc Hz (kl & _ & Hband) n m v a p y x Hn Hv Ha _ Hp Ep Hy H s.
  apply Rle_trans with (a * (ucb_with c N l n x - v)); [apply Rmult_le_compat_l, Rplus_le_compat_r, Hband; tauto|].
  pose proof (mean_nonneg m n (proj1 Hn) : 0 <= x) as Hx. clearbody x. destruct (bonus c N l n ltac:(lra) (proj1 Hn)) as [E1 E2].
  unfold ucb_with. rewrite E1, sqrt_mult_alt, E2 by auto. fold s. assert (Hs : 0 <= s) by apply radius_nonneg.
  pose proof (sqrt_pos (1 - z)). pose proof (pow2_sqrt (1 - z) ltac:(lra)). set (e := sqrt (1 - z)) in *.
  assert (P : a * sqrt x <= e * (p + y / 2)).
  { apply le_of_squares; [nra|]. replace (a * sqrt x * _) with (a * (a * sqrt x ^ 2)) by ring. rewrite pow2_sqrt by auto.
    apply Rle_trans with (e ^ 2 * (p + y / 2) ^ 2); [apply Rmult_le_compat; nra | lra]. }
  assert (e <= 1) by nra. assert (Q : a * sqrt x <= e * p + y / 2) by nra.
  apply (Rmult_le_compat_r (sqrt c * s)) in Q; [|apply Rmult_le_pos; auto using sqrt_pos].
  pose proof (pow2_ge_0 (sqrt c * s - 6 * y)). pose proof (f_equal (Rmult (s ^ 2)) (pow2_sqrt c ltac:(lra))).
  assert (a * (c * s ^ 2) <= 1 * (c * s ^ 2)) by (apply Rmult_le_compat_r; [apply Rmult_le_pos, pow2_ge_0|]; lra). lra.
Qed.

(** The leading constant is 2 sqrt (c z (1 - z)^2), which is largest when the best revenue z is 1/3. *)
Theorem band_regret N T c F r v bd pol : (1 <= N)%nat -> (1 <= T)%nat -> 0 < c -> family N F -> within N 0 1 r ->
  attractions N 1 v -> (forall l, (l <= T)%nat -> in_the_band N c bd l) -> optimistic N F r bd pol ->
  let G := level N T in let d := 25 / 24 * c in
  regret N F r v pol T <= 4 * sqrt (c / 27) * sqrt (INR N * INR T * G) + 3 / 2 * sqrt (INR N * INR T)
    + d * INR N * G * (1 + ln (1 + INR T / (d * G))) + 6 * (INR N + 1) * (3 + G).
Proof.
  intros HN HT Hc HF Hr Hv Hband Hpol G d. pose proof (sqrt_pos (c / 27)).
  pose proof (revenue_range N r v (best N F r v) Hr (attractions_nonneg _ _ _ Hv)) as Hz.
  replace (4 * sqrt (c / 27)) with (2 * (2 * sqrt (c / 27))) by lra.
  eapply sharp_regret; eauto using band_covers, band_snug, Rmult_le_pos, sqrt_pos; try (unfold d; lra).
  rewrite !Rpow_mult_distr, !pow2_sqrt by lra. set (z := revenue _ _ _ _) in *.
  assert (0 <= c * ((3 * z - 1) ^ 2 * (4 - 3 * z))) by (apply Rmult_le_pos, Rmult_le_pos; auto using pow2_ge_0; lra). lra.
Qed.

(** For x < u <= 1 the rate is at least (u - x)^2 / 4u, and ln (N l^2) is at most twice the level. *)
Lemma kl_under_8 N l n x : (1 <= N)%nat -> (1 <= n <= l)%nat -> 0 <= x -> kl_bound N l n x <= Rmin 1 (ucb_with 8 N l n x).
Proof.
  intros HN Hn Hx. apply kl_bound_is. intros u (w & Eu & Hw).
  assert (u <= 1 /\ u <= w) as [U1 Uw] by (subst u; auto using Rmin_l, Rmin_r). clear Eu. apply Rmin_glb; auto.
  unfold ucb_with. destruct (bonus 8 N l n ltac:(lra) (proj1 Hn)) as [-> _]. set (s := radius _ n).
  pose proof (pow2_ge_0 s) as Hs. pose proof (sqrt_pos (x * (8 * s ^ 2))) as Hq.
  pose proof (pow2_sqrt (x * (8 * s ^ 2)) ltac:(apply Rmult_le_pos; lra)) as Eq. set (q := sqrt _) in *.
  apply Rnot_lt_le. intros Hfar. destruct Hw as [-> | [_ Hw]]; [lra|]. apply rate_le_radius in Hw; auto. fold s in Hw.
  pose proof (rate_jensen x u w ltac:(lra) U1 Uw) as J. cbv zeta in J. set (m := (x + 2 * u) / 3) in *.
  assert (Hm : 0 <= m <= u) by (unfold m; lra). assert (0 <= m * (1 + m) <= 2 * u) as [M0 M1] by (split; nra).
  apply (Rmult_le_compat_l _ _ _ M0) in Hw. apply (Rmult_le_compat_l _ _ _ Hs) in M1.
  assert (q * q < (u - x) * (u - x - 8 * s ^ 2)) by (apply Rmult_le_0_lt_compat; lra). lra.
Qed.

Theorem above_8_in_the_band N c bd l : (1 <= N)%nat ->
  lies_between (fun l n x => Rmin 1 (ucb_with 8 N l n x)) bd (ucb_with c N) l -> in_the_band N c bd l.
Proof.
  intros HN H. exists (kl_bound N). split; [apply kl_bound_is|]. intros n m Hn x. destruct (H n m Hn) as [Low High].
  split; auto. eapply Rle_trans; [apply kl_under_8; auto; now apply mean_nonneg | exact Low].
Qed.

Lemma formula_grows c d N l n m : c <= d -> (1 <= n)%nat ->
  ucb_with c N l n (INR m / INR n) <= ucb_with d N l n (INR m / INR n).
Proof.
  intros H Hn. assert (W : c * level N l / INR n <= d * level N l / INR n).
  { apply div_mono; [now apply lt_0_INR | apply Rmult_le_compat_r; auto using level_nonneg]. }
  apply Rplus_le_compat; auto. apply Rplus_le_compat_l, sqrt_le_1_alt, Rmult_le_compat_l; auto using mean_nonneg.
Qed.

Theorem formula_in_the_band N c l : (1 <= N)%nat -> 8 <= c -> in_the_band N c (ucb_with c N) l.
Proof.
  intros HN Hc. apply above_8_in_the_band; auto. intros n m Hn x. split; [|lra].
  eapply Rle_trans; [apply Rmin_r | now apply formula_grows].
Qed.
