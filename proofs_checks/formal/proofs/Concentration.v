(** The statistics of Section 3.2, and the one concentration result that every upper bound uses. *)
From Coq Require Import Classical_Prop.
From MNL Require Export Optimism.

Lemma offers_start pol h : offers pol (start h) = offers pol h.
Proof. induction h as [|[j|] h]; simpl; auto. Qed.

Lemma epochs_start h : epochs (start h) = epochs h.
Proof. induction h as [|[j|] h]; simpl; auto. Qed.

Lemma offers_le_epochs pol h i : (offers pol h i <= epochs h)%nat.
Proof. induction h as [|[j|] h]; simpl; auto. destruct (pol h i); lia. Qed.

Lemma epochs_le_length h : (epochs h <= length h)%nat.
Proof. induction h as [|[j|] h]; simpl; lia. Qed.

Lemma average_nonneg pol h i : (1 <= offers pol h i)%nat -> 0 <= average pol h i.
Proof. intros. apply div_nonneg; [apply pos_INR | now apply lt_0_INR]. Qed.

(** * The Chernoff rate of a geometric count *)

Lemma rate_zero v : 0 < v -> rate 0 v = ln (1 + v).
Proof. intros. unfold rate. rewrite Rplus_0_r, (ln_quot 1), ln_1 by lra. ring. Qed.

Lemma rate_hellinger x v : 0 <= x -> 0 < v -> (sqrt x - sqrt v) ^ 2 <= (1 + v) * rate x v.
Proof.
  intros [Hx | <-] Hv.
  - assert (tilt : forall w y, 0 < w -> 0 < y ->
      (w - y) * (x - w) / (w * (1 + y)) <= x * (ln w - ln y) - (1 + x) * (ln (1 + w) - ln (1 + y))).
    { intros w y Hw Hy. pose proof (ln_tangent (1 + w) (1 + y) ltac:(lra) ltac:(lra)) as P.
      pose proof (ln_tangent (y * (1 + w)) (w * (1 + y)) ltac:(nra) ltac:(nra)) as Q.
      rewrite !ln_mult in Q by lra. apply (Rmult_le_compat_l x) in Q; [|lra].
      replace ((w - y) * (x - w) / (w * (1 + y)))
        with (- (x * (y * (1 + w) / (w * (1 + y)) - 1)) - ((1 + w) / (1 + y) - 1)) by (field; lra).
      lra. }
    pose proof (sqrt_lt_R0 x Hx) as Ha. pose proof (sqrt_lt_R0 v Hv) as Hb.
    pose proof (sqrt_sqrt x ltac:(lra)) as Ea. pose proof (sqrt_sqrt v ltac:(lra)) as Eb.
    set (a := sqrt x) in *. set (b := sqrt v) in *. clearbody a b.
    pose proof (tilt x (a * b) Hx ltac:(nra)) as P. pose proof (tilt (a * b) v ltac:(nra) Hv) as Q.
    replace ((a - b) ^ 2) with ((1 + v) * ((a * b - v) * (x - a * b) / (a * b * (1 + v))))
      by (rewrite <- Ea, <- Eb; field; nra).
    apply Rmult_le_compat_l; [lra|]. unfold rate. rewrite !ln_quot by lra. lra.
  - rewrite rate_zero, sqrt_0 by auto. pose proof (sqrt_sqrt v ltac:(lra)).
    pose proof (ln_tangent 1 (1 + v) ltac:(lra) ltac:(lra)) as P. rewrite ln_1 in P.
    assert ((1 + v) * (1 / (1 + v)) = 1) by (field; lra). nra.
Qed.

(** The likelihood ratio of attraction w to attraction v after m sales in n epochs. *)
Definition ratio (v w : R) (m n : nat) := (w * (1 + v) / (v * (1 + w))) ^ m * ((1 + v) / (1 + w)) ^ n.

Lemma ratio_nonneg v w m n : 0 < v -> 0 <= w -> 0 <= ratio v w m n.
Proof. intros. apply Rmult_le_pos; apply pow_le, div_nonneg; nra. Qed.

Lemma ratio_at_mean v m n : 0 < v -> (1 <= n)%nat ->
  ratio v (INR m / INR n) m n = exp (INR n * rate (INR m / INR n) v).
Proof.
  intros Hv Hn. apply INR_ge_1 in Hn. unfold ratio. destruct (Nat.eq_dec m 0) as [-> | Hm].
  - replace (INR 0 / INR n) with 0 by (simpl; lra). rewrite rate_zero by auto.
    fold (Rpower (1 + v) (INR n)). rewrite Rpower_pow by lra.
    replace ((1 + v) / (1 + 0)) with (1 + v) by field. simpl. ring.
  - assert (Hx : 0 < INR m / INR n) by (apply Rdiv_lt_0_compat; [apply lt_0_INR; lia | lra]).
    assert (E : INR m = INR n * (INR m / INR n)) by (field; lra).
    set (x := INR m / INR n) in *. clearbody x.
    rewrite <- !Rpower_pow by (apply Rdiv_lt_0_compat; nra). unfold Rpower, rate.
    rewrite <- exp_plus, !ln_quot, !ln_mult, E by nra. f_equal. ring.
Qed.

Lemma ratio_monotone v w m k n : 0 < v -> 0 <= w ->
  (w <= v /\ (m <= k)%nat) \/ (v <= w /\ (k <= m)%nat) -> ratio v w k n <= ratio v w m n.
Proof.
  intros Hv Hw H. apply Rmult_le_compat_r; [apply pow_le, div_nonneg; lra|].
  destruct H as [[H Hm] | [H Hm]]; [|apply Rle_pow; auto; apply le_div; nra].
  assert (Ha : 0 <= w * (1 + v) / (v * (1 + w)) <= 1) by (split; [apply le_div | apply div_le]; nra).
  induction Hm as [|k _ IH]; simpl; [lra|]. pose proof (pow_le _ k (proj1 Ha)). nra.
Qed.

Lemma least_or_none (P : nat -> Prop) :
  (forall m, ~ P m) \/ exists k, P k /\ forall m, P m -> (k <= m)%nat.
Proof.
  destruct (classic (exists m, P m)) as [H | H]; [right | left; eauto].
  destruct (Wf_nat.dec_inh_nat_subset_has_unique_least_element P (fun n => classic (P n)) H)
    as (k & Hk & _). eauto.
Qed.

Lemma greatest_or_none (P : nat -> Prop) b : (forall m, P m -> (m < b)%nat) ->
  (forall m, ~ P m) \/ exists k, P k /\ forall m, P m -> (m <= k)%nat.
Proof.
  induction b; intros H; [left; intros m Hm; apply H in Hm; lia|].
  destruct (classic (P b)) as [Hb | Hb].
  - right. exists b. split; auto. intros m Hm. apply H in Hm. lia.
  - apply IHb. intros m Hm. specialize (H m Hm). assert (m <> b) by congruence. lia.
Qed.

(** Two likelihood ratios, one for each tail, detect every count whose rate passes the level c. *)
Lemma two_tilts v n c : 0 < v -> (1 <= n)%nat ->
  exists w1 w2, 0 <= w1 /\ 0 <= w2 /\ forall m, c < INR n * rate (INR m / INR n) v ->
    exp c <= ratio v w1 m n \/ exp c <= ratio v w2 m n.
Proof.
  intros Hv Hn. pose proof (INR_ge_1 n Hn) as Hn1.
  set (far m := c < INR n * rate (INR m / INR n) v).
  assert (pos : forall k, 0 <= INR k / INR n) by (intros; apply div_nonneg; [apply pos_INR | lra]).
  assert (peak : forall k, far k -> exp c <= ratio v (INR k / INR n) k n).
  { intros k Hk. rewrite ratio_at_mean by auto. left. now apply exp_increasing. }
  assert (low : exists w, 0 <= w /\ forall m, far m /\ INR m / INR n <= v -> exp c <= ratio v w m n).
  { destruct (nat_above (v * INR n)) as [b Hb].
    destruct (greatest_or_none (fun m => far m /\ INR m / INR n <= v) b) as [H | (k & [Hk Hs] & H)].
    - intros m [_ Hm]. apply INR_lt. assert (INR m = INR m / INR n * INR n) by (field; lra). nra.
    - exists 0. split; [lra|]. intros m Hm. destruct (H m Hm).
    - exists (INR k / INR n). split; auto. intros m Hm.
      apply (Rle_trans _ _ _ (peak k Hk)), ratio_monotone; auto. }
  assert (high : exists w, 0 <= w /\ forall m, far m /\ v <= INR m / INR n -> exp c <= ratio v w m n).
  { destruct (least_or_none (fun m => far m /\ v <= INR m / INR n)) as [H | (k & [Hk Hs] & H)].
    - exists 0. split; [lra|]. intros m Hm. destruct (H m Hm).
    - exists (INR k / INR n). split; auto. intros m Hm.
      apply (Rle_trans _ _ _ (peak k Hk)), ratio_monotone; auto. }
  destruct low as (w1 & ? & H1), high as (w2 & ? & H2). exists w1, w2. repeat split; auto.
  intros m Hm. destruct (Rle_or_lt (INR m / INR n) v); [left | right]; auto with real.
Qed.

(** * Few customers arrive while an average is far from its attraction *)

(** Every product offered so far has T_i I(average, v_i) <= ln (N l^2), for l finished epochs. *)
Definition accurate N (v : nat -> R) pol h :=
  forall i, (i < N)%nat -> (1 <= offers pol h i)%nat ->
    INR (offers pol h i) * rate (average pol h i) (v i) <= ln (INR N * INR (epochs h) ^ 2).

Section Concentration.
  Variables (N T : nat) (B : R) (v : nat -> R) (pol : policy).
  Hypotheses (HN : (1 <= N)%nat) (Hv : attractions N B v).
  Let Hv0 := attractions_nonneg N B v Hv.
  Let W := 1 + INR N * B.

  Let weight_le A : weight N v A <= W.
  Proof.
    apply Rplus_le_compat_l, over_le_const; [|apply Hv]. destruct (Hv O HN). lra.
  Qed.

  Lemma ratio_martingale i w h : (i < N)%nat -> 0 <= w ->
    let Z g := ratio (v i) w (sales g i) (offers pol g i) in next N v pol Z h = Z h.
  Proof.
    intros Hi Hw Z. destruct (Hv i Hi) as [Hvi _]. pose proof (weight_ge_1 N v Hv0 (pol h)).
    unfold next, step.
    rewrite (over_lin N (pol h) (Z h) v 1 (fun j => v j * (Z (Some j :: h) - Z h))) by (intros; ring).
    unfold over at 2. rewrite (sum_single N _ i Hi).
    - unfold Z, ratio, weight in *. simpl. rewrite Nat.eqb_refl.
      destruct (pol h i); simpl; field; lra.
    - intros j Hj. unfold Z. simpl. destruct (Nat.eqb_spec j i), (pol h j); try easy; ring.
  Qed.

  (** [seldom P p]: in the mean, at most p of the T customers arrive at a history in P. *)
  Definition seldom (P : history -> Prop) (p : R) :=
    exists c, (forall h, 0 <= c h) /\ (forall h, P h -> 1 <= c h) /\ total N v pol T c <= p.

  Lemma seldom_weaken (P Q : history -> Prop) p q :
    seldom P p -> (forall h, Q h -> P h) -> p <= q -> seldom Q q.
  Proof. intros (c & ? & ? & ?) ? ?. exists c. repeat split; auto. lra. Qed.

  Lemma seldom_or P Q p q : seldom P p -> seldom Q q -> seldom (fun h => P h \/ Q h) (p + q).
  Proof.
    intros (c & C0 & C1 & C2) (d & D0 & D1 & D2). exists (fun h => c h + d h).
    rewrite total_plus. repeat split; try lra; intros h; specialize (C0 h); specialize (D0 h); [lra|].
    intros [H | H]; [apply C1 in H | apply D1 in H]; lra.
  Qed.

  Lemma seldom_exists n (P : nat -> history -> Prop) p :
    (forall k, (k < n)%nat -> seldom (P k) (p k)) ->
    seldom (fun h => exists k, (k < n)%nat /\ P k h) (sum n p).
  Proof.
    induction n; intros H.
    - exists (fun _ => 0). rewrite total_const by auto. simpl. repeat split; intros; try lra.
      destruct H0 as (k & ? & _). lia.
    - eapply seldom_weaken; [apply seldom_or; [apply IHn; auto | apply (H n); lia] | | simpl; lra].
      intros h (k & Hk & HP). destruct (Nat.eq_dec k n); [subst; auto|].
      left. exists k. split; auto. lia.
  Qed.

  (** Markov's inequality at the start of epoch l + 1, times the mean length of that epoch. *)
  Lemma seldom_martingale (Z : history -> R) l a :
    0 < a -> (forall h, 0 <= Z h) -> (forall h, next N v pol Z h = Z h) ->
    seldom (fun h => epochs h = l /\ a <= Z (start h)) (W * Z [] / a).
  Proof.
    intros Ha Z0 HZ. set (c h := if epochs h =? l then Z (start h) else 0).
    assert (c0 : forall h, 0 <= c h) by (intros; unfold c; destruct (_ =? _); auto; lra).
    assert (W1 : 1 <= W) by apply (Rle_trans _ _ _ (weight_ge_1 N v Hv0 empty)), weight_le.
    exists (fun h => / a * c h). repeat split.
    - intros. rewrite Rmult_comm. now apply div_nonneg.
    - intros h [E H]. unfold c. rewrite E, Nat.eqb_refl, Rmult_comm. apply le_div; lra.
    - rewrite total_scal, Rmult_comm. apply div_mono; auto.
      set (Phi h := W * if epochs h <? l then Z h else c h).
      replace (W * Z []) with (INR T * 0 + Phi []) by (unfold Phi, c; destruct l; simpl; ring).
      apply potential_method; auto.
      2: { intros h _. apply Rmult_le_pos; [lra|]. destruct (_ <? _); auto. }
      intros h. unfold next. destruct (Nat.ltb_spec (epochs h) l) as [H | H].
      + rewrite (step_lin N v (pol h) W (fun x => Z (x :: h)) 0 (fun _ => 0)).
        * fold (next N v pol Z h). rewrite HZ. unfold Phi, c.
          destruct (Nat.ltb_spec (epochs h) l), (Nat.eqb_spec (epochs h) l); try lia. lra.
        * intros [j|]; unfold Phi, c; cbn [epochs start].
          -- destruct (Nat.ltb_spec (epochs h) l); [ring | lia].
          -- destruct (Nat.ltb_spec (S (epochs h)) l), (Nat.eqb_spec (S (epochs h)) l); lia || ring.
      + assert (E : Phi h = W * c h).
        { unfold Phi. destruct (Nat.ltb_spec (epochs h) l); [lia | auto]. }
        rewrite (step_none N v Hv0 _ _ (Phi h)).
        * replace (Phi (None :: h)) with 0.
          -- pose proof (weight_ge_1 N v Hv0 (pol h)). pose proof (weight_le (pol h)). specialize (c0 h).
             enough ((0 - Phi h) / weight N v (pol h) <= - c h) by lra. apply div_le; nra.
          -- unfold Phi, c. cbn [epochs].
             destruct (Nat.ltb_spec (S (epochs h)) l), (Nat.eqb_spec (S (epochs h)) l); lia || ring.
        * intros j. rewrite E. unfold Phi. cbn [epochs].
          destruct (Nat.ltb_spec (epochs h) l); [lia | reflexivity].
  Qed.

  Lemma seldom_far i l n c : (i < N)%nat -> (1 <= n)%nat ->
    seldom (fun h => epochs h = l /\ offers pol h i = n /\ c < INR n * rate (average pol h i) (v i))
      (2 * W / exp c).
  Proof.
    intros Hi Hn. destruct (Hv i Hi) as [Hvi _].
    destruct (two_tilts (v i) n c Hvi Hn) as (w1 & w2 & H1 & H2 & H).
    pose proof (fun w Hw => seldom_martingale _ l (exp c) (exp_pos c)
      (fun h => ratio_nonneg (v i) w _ _ Hvi Hw) (fun h => ratio_martingale i w h Hi Hw)) as M.
    eapply seldom_weaken; [apply (seldom_or _ _ _ _ (M w1 H1) (M w2 H2)) | |].
    - intros h (El & En & Hfar). unfold average in Hfar. rewrite offers_start, En in *.
      destruct (H _ Hfar); auto.
    - unfold ratio. simpl. lra.
  Qed.

  Theorem seldom_inaccurate :
    seldom (fun h => (length h < T)%nat /\ ~ accurate N v pol h) (2 * W * (1 + ln (INR T + 1))).
  Proof.
    assert (W1 : 1 <= W) by apply (Rle_trans _ _ _ (weight_ge_1 N v Hv0 empty)), weight_le.
    eapply seldom_weaken.
    - apply (seldom_exists T). intros l _. apply (seldom_exists N). intros i Hi.
      apply (seldom_exists (S l)). intros n _.
      apply (seldom_far i (S l) (S n) (ln (INR N * INR (S l) ^ 2)) Hi). lia.
    - intros h [Hh Hbad]. apply NNPP. intros Hno. apply Hbad. intros i Hi Hn.
      apply Rnot_lt_le. intros Hfar. apply Hno.
      pose proof (offers_le_epochs pol h i). pose proof (epochs_le_length h).
      destruct (epochs h) as [|l]; [lia|]. destruct (offers pol h i) as [|n] eqn:En; [lia|].
      exists l. split; [lia|]. exists i. split; auto. exists n. split; [lia | auto].
    - rewrite (sum_ext _ _ (fun l => 2 * W * / INR (S l))), sum_scal.
      + apply Rmult_le_compat_l; [lra | apply harmonic].
      + intros l _. pose proof (INR_ge_1 N HN). pose proof (INR_ge_1 (S l) ltac:(lia)).
        rewrite !sum_const, exp_ln by (apply Rmult_lt_0_compat; nra). field. lra.
  Qed.
End Concentration.
