(** Lemmas 4.2, 4.3, A.2, A.5, B.2 to B.5 and D.1. The mean leaves its Chernoff ball only rarely, and the rest is algebra.
    A ball of twice the level serves one product, and one of four times the level serves all N at once. *)
From Coq Require Import Classical_Prop.
From MNL Require Export Printed Chernoff.
From MNL Require Statements.

(** * Inside a ball *)

Definition near (k x v w : R) := (sqrt x - sqrt v) ^ 2 <= k * (1 + v) * w / 48.

Lemma near_of_rate k L n x v : 0 <= x -> 0 < v -> 0 < n -> n * rate x v <= k * L -> near k x v (48 * L / n).
Proof.
  intros Hx Hv Hn H. pose proof (rate_hellinger x v Hx Hv). assert (rate x v <= k * L / n) by (apply le_div; lra).
  unfold near, Rdiv in *. nra.
Qed.

Lemma log_below_level N l : (1 <= N)%nat -> (1 <= l)%nat ->
  ln (INR N * INR l ^ 2) <= 2 * level N l /\ ln ((INR N * INR l) ^ 2) <= 4 * level N l.
Proof.
  intros HN%INR_ge_1 Hl%INR_ge_1. pose proof (sqrt_ge_1 _ HN). pose proof (ln_mono 1 (INR l) Rlt_0_1 Hl) as P. rewrite ln_1 in P.
  pose proof (ln_mono (sqrt (INR N) * INR l) (sqrt (INR N) * INR l + 1) ltac:(nra) ltac:(lra)) as Q. fold (level N l) in Q.
  assert (E : ln (INR N) = 2 * ln (sqrt (INR N))) by (rewrite <- (sqrt_sqrt (INR N)) at 1; rewrite ?ln_mult; lra).
  rewrite ln_mult in Q by lra. rewrite ln_pow, !ln_mult, ln_pow by nra. simpl INR. lra.
Qed.

(** Write x = y^2, v = p^2 and w = 48 s^2. *)
Lemma in_roots x v w : 0 <= x -> 0 <= v -> 0 < w -> exists y p s, 0 <= y /\ 0 <= p /\ 0 < s /\
  sqrt x = y /\ sqrt v = p /\ sqrt w = sqrt 48 * s /\ sqrt (w / 2) = sqrt 24 * s /\ sqrt (w / 48) = s /\ x = y * y /\ v = p * p /\ w = 48 * s ^ 2.
Proof.
  intros. exists (sqrt x), (sqrt v), (sqrt (w / 48)). rewrite <- !sqrt_mult_alt, !sqrt_square, pow2_sqrt by nra.
  repeat split; auto using sqrt_pos; try apply sqrt_lt_R0; try f_equal; lra.
Qed.

Lemma sqrt_24 : 4.89 <= sqrt 24.
Proof. pose proof (sqrt_pos 24). pose proof (sqrt_sqrt 24). nra. Qed.

Lemma both_ways a b : 0 <= b -> a ^ 2 <= b ^ 2 -> - b <= a <= b.
Proof. split; nra. Qed.

Lemma small_means x v w : 0 <= x -> 0 < v <= 1 -> 0 < w -> near 2 x v w ->
  Rabs (x - v) < sqrt (x * w) + w /\ Rabs (x - v) < sqrt (v * w / 2) + w /\ x < 3 * v / 2 + w.
Proof.
  intros Hx Hv Hw. replace (v * w / 2) with (v * (w / 2)) by lra. unfold near. rewrite (sqrt_mult_alt x), (sqrt_mult_alt v) by lra.
  destruct (in_roots x v w Hx ltac:(lra) Hw) as (y & p & s & Hy & Hp & Hs & -> & -> & -> & -> & _ & -> & -> & ->). intros H.
  destruct (both_ways (y - p) (2 * s) ltac:(lra) ltac:(nra)) as [H1 H2]. pose proof sqrt_48. pose proof sqrt_24.
  assert (0 <= y * s /\ 0 <= p * s) as [] by (split; nra).
  assert (4 * (y * s) <= y * (sqrt 48 * s) /\ 4 * (p * s) <= p * (sqrt 24 * s)) as [] by (split; nra).
  assert (y * y <= (p + 2 * s) ^ 2 /\ p * p <= (y + 2 * s) ^ 2) as [] by (split; nra).
  assert (p * s <= (y + 2 * s) * s /\ y * s <= (p + 2 * s) * s) as [] by (split; nra). pose proof (pow2_ge_0 (p - 4 * s)).
  repeat split; try apply Rabs_def1; lra.
Qed.

(** The width of (45) covers the wider ball too, though for large attractions only just. *)
Lemma wide_cover x v w : 0 <= x -> 0 < v -> 0 < w <= 1 -> near 4 x v w -> Rabs (x - v) < Rmax (sqrt x) x * sqrt w + w.
Proof.
  intros Hx Hv Hw. unfold near. pose proof (sqrt_sqrt x Hx) as Ex. pose proof (sqrt_sqrt v ltac:(lra)) as Ev.
  pose proof (sqrt_sqrt w ltac:(lra)) as Ew. pose proof (sqrt_pos x) as Hy. pose proof (sqrt_pos v) as Hp. pose proof (sqrt_lt_R0 w (proj1 Hw)) as Ht.
  set (y := sqrt x) in *. set (p := sqrt v) in *. set (t := sqrt w) in *. clearbody y p t. intros H. assert (t <= 1) by nra.
  assert (Sq : (x - v) ^ 2 <= (1 + v) * w * (x + v) / 6).
  { replace ((x - v) ^ 2) with ((y - p) ^ 2 * (y + p) ^ 2) by (subst x v; ring). pose proof (pow2_ge_0 (y - p)).
    apply Rle_trans with (4 * (1 + v) * w / 48 * (2 * (x + v))); [apply Rmult_le_compat; auto using pow2_ge_0|]; lra. }
  clear H Ev Hp p. pose proof (Rmax_l y x) as My. pose proof (Rmax_r y x) as Mx. set (m := Rmax y x) in *. clearbody m.
  assert (0 <= m * t) by nra. apply Rabs_def1.
  - apply Rnot_le_lt. intros HD. assert ((1 + v) * (x + v) <= 4 * (m * m)) by (assert (x <= m * m /\ x * x <= m * m) as [] by (split; nra); nra).
    assert ((1 + v) * w * (x + v) <= 4 * (m * t) ^ 2) by (subst w; nra). nra.
  - apply Rnot_le_lt. intros HD. set (D := v - x). assert (HD1 : m * t + w <= D) by (unfold D; lra).
    replace v with (x + D) in Sq by (unfold D; ring). clearbody D. clear HD. assert (0 < D) by lra. destruct (Rle_or_lt 1 x).
    + assert (x * t + w <= D) by nra. assert (t <= D) by nra. assert (0 < t * (1 + x + D) <= 2 * D) by (split; nra).
      assert (0 < t * (2 * x + D) < 3 * D) by (split; nra).
      assert (t * (1 + x + D) * (t * (2 * x + D)) < 2 * D * (3 * D)) by nra. subst w. lra.
    + assert (0 <= y * t) by nra. assert (y * t + w <= D) by nra. assert (x * w + D * w <= D * D).
      { assert (y * t * (y * t) <= y * t * D) by nra. subst x w. nra. }
      assert (0 <= D * w /\ 0 <= x * w /\ 0 < D * D) as (? & ? & ?) by (repeat split; nra).
      assert (x * (x * w) <= x * w /\ x * (D * w) <= D * w /\ D * D * w <= D * D) as (? & ? & ?) by (repeat split; nra). lra.
Qed.

Lemma scale_of p s : 0 <= p -> 0 < s -> 48 * s ^ 2 <= 1 -> exists M, 1 <= M /\ p <= M /\ Rmax p (p * p) = M * p /\ s <= 0.1444 /\
  0 <= M * p * s /\ 1 + p * p <= 2 * (M * M) /\ M * M * s ^ 2 <= s ^ 2 + 0.1444 * (M * p * s).
Proof.
  intros. assert (s <= 0.1444) by nra. assert (0 <= p * s /\ 0 <= p * p * s) as [] by (split; nra).
  destruct (Rle_or_lt p 1); [exists 1; rewrite Rmax_left by nra | exists p; rewrite Rmax_right by nra]; repeat split; nra.
Qed.

Lemma large_means x v w : 0 <= x -> 0 < v -> 0 < w <= 1 -> near 2 x v w ->
  Rabs (x - v) < Rmax (sqrt x) x * sqrt w + w /\ Rabs (x - v) < Rmax (sqrt v) v * sqrt (w / 2) + w /\ x < 3 * v / 2 + w.
Proof.
  intros Hx Hv Hw H. split; [apply wide_cover; auto; unfold near in *; nra|]. revert H. unfold near.
  destruct (in_roots x v w Hx ltac:(lra) (proj1 Hw)) as (y & p & s & Hy & Hp & Hs & -> & -> & _ & -> & _ & -> & -> & ->). intros H. split.
  - destruct (scale_of p s Hp Hs (proj2 Hw)) as (M & M1 & Mp & -> & _ & ? & ? & ?). pose proof sqrt_24.
    assert (P : (y - p) ^ 2 <= (2 * s * M) ^ 2) by nra. destruct (both_ways (y - p) (2 * s * M) ltac:(nra) P) as [D1 D2].
    apply (Rmult_le_compat_l p) in D1, D2; auto. pose proof (pow2_ge_0 (y - p)).
    assert (4.89 * (M * p * s) <= M * p * (sqrt 24 * s)) by nra. apply Rabs_def1; lra.
  - pose proof (pow2_ge_0 (p - 4 * (y - p))). assert (p * p * (48 * s ^ 2) <= p * p) by nra. lra.
Qed.

Lemma wide_window x v w : 0 <= x -> 0 < v -> 0 < w <= 1 -> near 4 x v w ->
  0 <= x + Rmax (sqrt x) x * sqrt w + w - v <= 21 * Rmax (sqrt v) v * sqrt (w / 48) + 84 * (w / 48).
Proof.
  intros Hx Hv Hw H. split; [destruct (Rabs_def2 _ _ (wide_cover x v w Hx Hv Hw H)); lra|]. revert H. unfold near.
  destruct (in_roots x v w Hx ltac:(lra) (proj1 Hw)) as (y & p & s & Hy & Hp & Hs & -> & -> & -> & _ & -> & -> & -> & ->). intros H.
  destruct (scale_of p s Hp Hs (proj2 Hw)) as (M & M1 & Mp & -> & ? & ? & ? & ?). pose proof sqrt_48. pose proof (pow2_ge_0 (M * s)).
  destruct (both_ways (y - p) (2.83 * s * M) ltac:(nra) ltac:(nra)) as [_ D].
  assert (Rmax y (y * y) <= 1.41 * M * (p + 2.83 * s * M)).
  { assert (y <= 1.41 * M) by nra. apply Rmax_lub; [nra | apply Rmult_le_compat; lra]. }
  assert (Rmax y (y * y) * (sqrt 48 * s) <= 1.41 * M * (p + 2.83 * s * M) * (6.93 * s)).
  { pose proof (Rmax_l y (y * y)). apply Rmult_le_compat; nra. }
  assert (y * y <= (p + 2.83 * s * M) * (p + 2.83 * s * M)) by (apply Rmult_le_compat; lra). lra.
Qed.

Lemma over_threshold N l n : (1 <= N)%nat -> (1 <= l)%nat -> 48 * level N l <= INR n -> (1 <= n)%nat /\ 0 < 48 * level N l / INR n <= 1.
Proof.
  intros HN Hl H. pose proof (level_gt_half N l HN Hl). split; [apply INR_le; simpl | split; [apply Rdiv_lt_0_compat | apply div_le]]; lra.
Qed.

Lemma width_positive N l n : (1 <= N)%nat -> (1 <= l)%nat -> (1 <= n)%nat -> 0 < 48 * level N l / INR n.
Proof. intros HN Hl Hn%INR_ge_1. pose proof (level_gt_half N l HN Hl). apply Rdiv_lt_0_compat; lra. Qed.

(** * Leaving a ball *)

Section Chances.
  Variables (N T l : nat) (B : R) (v : nat -> R) (pol : policy).
  Hypotheses (Hv : attractions N B v) (HN : (1 <= N)%nat) (Hl : (1 <= l)%nat).
  Let Hv0 := attractions_nonneg N B v Hv.
  Notation chance := (chance_at_epoch N v pol T l).
  Notation w h i := (48 * level N l / INR (offers pol h i)).

  Lemma chance_below (event : history -> Prop) f : (forall h, 0 <= f h) ->
    (forall h, epochs h = l -> start h = h -> event h -> 1 <= f h) -> chance event <= total N v pol T (fun h => ends_epoch l h * f h).
  Proof.
    intros f0 H. apply total_le; auto. intros h _. destruct (ends_epoch_cases l h) as [-> | (-> & ? & ?)]; [lra|].
    rewrite !Rmult_1_l. destruct (indicator_cases (event h)) as [[? ->] | [_ ->]]; auto.
  Qed.

  Lemma chance_union (event : history -> Prop) n (P : nat -> history -> Prop) p : (forall k, (k < n)%nat -> chance (P k) <= p) ->
    (forall h, epochs h = l -> event h -> exists k, (k < n)%nat /\ P k h) -> chance event <= INR n * p.
  Proof.
    intros Hp H. eapply Rle_trans; [apply (chance_below event (fun h => sum n (fun k => indicator (P k h))))|].
    - intros. apply sum_nonneg. intros. apply indicator_range.
    - intros h E _ He. destruct (H h E He) as (k & Hk & HP). rewrite <- (indicator_true _ HP).
      apply (sum_term n (fun k => indicator (P k h))); auto. intros. apply indicator_range.
    - eapply Rle_trans; [|apply (sum_le_const n (fun k => chance (P k)) p Hp)]. unfold chance_at_epoch.
      rewrite <- (total_sum N v Hv0 pol T n (fun k h => ends_epoch l h * indicator (P k h))). apply total_le; auto. intros. rewrite sum_scal. lra.
  Qed.

  Definition far c i h := (1 <= offers pol h i)%nat /\ c < INR (offers pol h i) * rate (average pol h i) (v i).

  Lemma seldom_outside (event : history -> Prop) c i : (i < N)%nat -> (forall h, epochs h = l -> event h -> far c i h) ->
    chance event <= INR l * (2 / exp c).
  Proof.
    intros Hi He. destruct (Hv i Hi) as [Hvi _]. pose proof (exp_pos c).
    apply (chance_union _ l (fun k h => offers pol h i = S k /\ far c i h)).
    2: { intros h E P. apply He in P; auto. exists (pred (offers pol h i)). pose proof (offers_le_epochs pol h i). pose proof (proj1 P). repeat (split; try lia); apply P. }
    intros k _. destruct (two_tilts (v i) (S k) c Hvi ltac:(lia)) as (w1 & w2 & H1 & H2 & Tilt).
    set (Z x h := ratio (v i) x (sales h i) (offers pol h i) / exp c).
    assert (Z0 : forall x h, 0 <= x -> 0 <= Z x h) by (intros; apply div_nonneg; auto using ratio_nonneg).
    assert (M : forall x, 0 <= x -> total N v pol T (fun h => ends_epoch l h * Z x h) <= 1 / exp c).
    { intros x Hx. eapply Rle_trans; [apply (stopped N T l i B v pol Hv Hl Hi (Z x)); auto | unfold Z, ratio; simpl; lra].
      intros h. now apply (scaled_martingale N B). }
    eapply Rle_trans; [apply (chance_below _ (fun h => Z w1 h + Z w2 h))|].
    - intros h. pose proof (Z0 w1 h H1). pose proof (Z0 w2 h H2). lra.
    - intros h _ E (En & _ & P). pose proof (Z0 w1 h H1). pose proof (Z0 w2 h H2). unfold average in P. rewrite E, En in P.
      enough (1 <= Z w1 h \/ 1 <= Z w2 h) by lra. unfold Z. rewrite En. destruct (Tilt _ P); [left | right]; apply le_div; lra.
    - apply Rle_trans with (total N v pol T (fun h => ends_epoch l h * Z w1 h + ends_epoch l h * Z w2 h)); [apply total_le; auto; intros; lra|].
      rewrite total_plus. pose proof (M w1 H1). pose proof (M w2 H2). lra.
  Qed.

  Let N1 := INR_ge_1 N HN.
  Let l1 := INR_ge_1 l Hl.

  Lemma not_far k c i h : (i < N)%nat -> (1 <= offers pol h i)%nat -> c <= k * level N l -> ~ far c i h -> near k (average pol h i) (v i) (w h i).
  Proof.
    intros Hi Hn Hc H. apply near_of_rate; [now apply average_nonneg | now apply Hv | now apply lt_0_INR|].
    apply Rnot_lt_le. intros ?. apply H. split; auto. lra.
  Qed.

  Theorem one_product (event : history -> Prop) i : (i < N)%nat ->
    (forall h, epochs h = l -> event h -> (1 <= offers pol h i)%nat /\ (0 <= average pol h i -> ~ near 2 (average pol h i) (v i) (w h i))) ->
    chance event <= 2 / (INR N * INR l).
  Proof.
    intros Hi H. eapply Rle_trans; [apply (seldom_outside event (ln (INR N * INR l ^ 2)) i Hi)|].
    - intros h E [Hn P]%H; auto. apply NNPP. intros Q. apply P; [now apply average_nonneg|]. apply not_far with (4 := Q); auto. now apply log_below_level.
    - rewrite exp_ln by (apply Rmult_lt_0_compat; nra). right. field. lra.
  Qed.

  Lemma any_product (event : history -> Prop) c :
    (forall h, epochs h = l -> (forall i, (i < N)%nat -> ~ far c i h) -> ~ event h) -> chance event <= INR N * (INR l * (2 / exp c)).
  Proof.
    intros H. apply (chance_union _ N (far c)); [intros i Hi; now apply (seldom_outside _ c i)|].
    intros h E P. apply NNPP. intros Hno. apply (H h E); eauto.
  Qed.

  (** The bound (45) is in its window for all the products over the threshold at once. *)
  Theorem all_windows2 (event : history -> Prop) :
    (forall h, epochs h = l -> (forall i, (i < N)%nat -> let n := INR (offers pol h i) in 48 * level N l <= n ->
       0 <= indices (ucb2 N) pol h i - v i <= 21 * Rmax (sqrt (v i)) (v i) * sqrt (level N l / n) + 84 * (level N l / n)) -> ~ event h) ->
    chance event <= 2 / (INR N * INR l).
  Proof.
    intros H. eapply Rle_trans; [apply (any_product event (ln ((INR N * INR l) ^ 2)))|].
    2: { rewrite exp_ln by (apply pow_lt; nra). right. field. lra. }
    intros h E P. apply H; auto. intros i Hi n Hn. destruct (over_threshold N l _ HN Hl Hn) as [Hn1 Hw].
    unfold indices. destruct (Nat.eqb_spec (offers pol h i) 0); [lia|]. rewrite E. replace (level N l / n) with (w h i / 48) by (unfold n; lra).
    apply wide_window; auto using average_nonneg; [now apply Hv|]. apply not_far with (4 := P i Hi); auto. now apply log_below_level.
  Qed.

  (** Likewise the bound (10), which starts at 1. *)
  Theorem all_windows (event : history -> Prop) : attractions N 1 v ->
    (forall h, epochs h = l -> (forall i, (i < N)%nat -> let n := INR (offers pol h i) in v i <= indices (ucb N) pol h i /\
       (0 < n -> indices (ucb N) pol h i - v i <= 11 * sqrt (v i * level N l / n) + 66 * (level N l / n))) -> ~ event h) ->
    chance event <= 2 / INR l.
  Proof.
    intros Hv1 H. eapply Rle_trans; [apply (any_product event (ln (INR N * INR l ^ 2)))|].
    2: { rewrite exp_ln by (apply Rmult_lt_0_compat; nra). right. field. lra. }
    intros h E P. apply H; auto. intros i Hi. specialize (P i Hi). specialize (Hv1 i Hi). cbv zeta. unfold indices.
    destruct (Nat.eqb_spec (offers pol h i) 0) as [-> | Hn]; [simpl INR; lra|]. assert (Hn1 : (1 <= offers pol h i)%nat) by lia.
    pose proof (offers_le_epochs pol h i). rewrite E in *.
    destruct (ucb_tight N HN l (offers pol h i) (average pol h i) (v i)) as [Q1 Q2]; auto using average_nonneg.
    { apply Rnot_lt_le. intros ?. now apply P. }
    rewrite radius_square, radius_eq in Q2 by auto using level_nonneg. unfold Rdiv in *. rewrite (Rmult_assoc (v i)), sqrt_mult_alt by lra. lra.
  Qed.
End Chances.

Lemma two_markovs v w1 w2 M n : 0 < v -> 0 <= w1 -> 0 <= w2 -> forall c1 c2 f, 0 <= c1 -> 0 <= c2 ->
  (forall s, f s <= c1 * ratio v w1 s n + c2 * ratio v w2 s n) -> of_counts v M n f <= c1 + c2.
Proof.
  intros Hv H1 H2. induction n; intros c1 c2 f C1 C2 H; [specialize (H O); unfold ratio in H; simpl in *; lra|].
  assert (Tilt : forall w m, 0 <= w -> geometric w m = geometric v m * ratio v w m 1).
  { intros. unfold geometric, ratio. replace (w / (1 + w)) with (v / (1 + v) * (w * (1 + v) / (v * (1 + w)))) by (field; lra).
    rewrite Rpow_mult_distr. field. lra. }
  assert (Mass : forall w, 0 <= w -> sum M (geometric w) <= 1).
  { intros w Hw. assert (0 <= (w / (1 + w)) ^ M) by (apply pow_le, div_nonneg; lra).
    enough (sum M (geometric w) = 1 - (w / (1 + w)) ^ M) by lra. clear - Hw. induction M; simpl; [|rewrite IHM; unfold geometric; field]; lra. }
  cbn [of_counts]. apply Rle_trans with (sum M (fun m => c1 * geometric w1 m + c2 * geometric w2 m)).
  - apply sum_le. intros m _. rewrite (Tilt w1), (Tilt w2) by auto. pose proof (geometric_nonneg v m Hv).
    enough (of_counts v M n (fun s => f (m + s)%nat) <= c1 * ratio v w1 m 1 + c2 * ratio v w2 m 1) by nra.
    apply IHn; try (apply Rmult_le_pos; auto using ratio_nonneg). intros s. apply (Rle_trans _ _ _ (H _)). unfold ratio. rewrite !pow_add. simpl. lra.
  - rewrite sum_plus, !sum_scal. pose proof (Mass w1 H1). pose proof (Mass w2 H2). nra.
Qed.

Lemma independent_mean N l n M v (event : R -> Prop) : (1 <= N)%nat -> (1 <= l)%nat -> (1 <= n)%nat -> 0 < v ->
  (forall x, 0 <= x -> near 2 x v (48 * level N l / INR n) -> ~ event x) ->
  of_counts v M n (fun s => indicator (event (INR s / INR n))) <= 2 / (INR N * INR l ^ 2).
Proof.
  intros HN Hl Hn Hv H. destruct (log_below_level N l HN Hl) as [Hc _]. apply INR_ge_1 in HN, Hl.
  assert (Hy : 0 < INR N * INR l ^ 2) by (apply Rmult_lt_0_compat; nra). set (y := INR N * _) in *.
  destruct (two_tilts v n (ln y) Hv Hn) as (w1 & w2 & H1 & H2 & Tilt). rewrite exp_ln in Tilt by auto. apply INR_ge_1 in Hn.
  pose proof (Rinv_0_lt_compat y Hy). assert (/ y * y = 1) by (field; lra).
  eapply Rle_trans; [apply (two_markovs v w1 w2 M n Hv H1 H2 (/ y) (/ y)) | ]; try lra. intros s.
  pose proof (ratio_nonneg v w1 s n Hv H1). pose proof (ratio_nonneg v w2 s n Hv H2).
  destruct (indicator_cases (event (INR s / INR n))) as [[P ->] | [_ ->]]; [|nra]. destruct (Tilt s); [|nra..].
  assert (0 <= INR s / INR n) by (apply div_nonneg; [apply pos_INR | lra]).
  apply Rnot_le_lt. intros ?. apply (H (INR s / INR n)); auto. apply near_of_rate; lra.
Qed.

(** * The statements *)

Theorem lemma_A_2 : Statements.Lemma_A_2_repaired.
Proof.
  intros N T l i v pol Hv Hl Hi. assert (HN : (1 <= N)%nat) by lia.
  repeat split; apply (one_product N T l 1 v pol Hv HN Hl _ i Hi); intros h _ [Hn P]; split; auto; intros Hx Q;
    apply small_means in Q; auto using width_positive; lra.
Qed.

Theorem lemma_B_3 : Statements.Lemma_B_3.
Proof.
  intros N T B l i v pol Hv Hl Hi. assert (HN : (1 <= N)%nat) by lia. destruct (Hv i Hi).
  repeat split; apply (one_product N T l B v pol Hv HN Hl _ i Hi); intros h _ [[]%over_threshold P]; auto; split; auto; intros Hx Q;
    apply large_means in Q; auto; lra.
Qed.

Theorem corollary_D_1 : Statements.Corollary_D_1.
Proof.
  intros N l n M mu HN Hl Hn Hmu w rare. repeat split; apply independent_mean; auto; try lra; fold w;
    intros x Hx Q; apply small_means in Q; auto; try lra; now apply width_positive.
Qed.

Theorem lemma_D_1 : Statements.Lemma_D_1.
Proof.
  intros N l n M mu HN Hl []%over_threshold Hmu w rare; auto. repeat split; apply independent_mean; auto; fold w;
    intros x Hx Q; apply large_means in Q; auto; lra.
Qed.

Theorem lemma_B_2 : Statements.Lemma_B_2_repaired.
Proof. intros N T B l i v pol Hv Hl Hi. apply (all_windows2 N T l B); auto; [lia|]. intros h _ H [Hn P]. now apply P, H. Qed.

Theorem lemma_B_4 : Statements.Lemma_B_4_repaired.
Proof.
  intros N T B l F r v pol A HF Hv HN Hl HA Hpol. apply (all_windows2 N T l B); auto. intros h E H [Hdone P]. apply P. split.
  - apply (monotone N F); auto; intros i Hi; destruct (Hv i Hi); [|easy]. specialize (Hdone i Hi). unfold under_explored in Hdone.
    pose proof (level_mono N l (S (epochs h)) ltac:(lia)). destruct (H i Hi); lra.
  - enough (Q : optimal N F r (indices (ucb2 N) pol h) (pol h)) by apply Q, HA. destruct Hpol as [Hpol | [step8 Hpol]].
    + destruct (Hpol h) as [(_ & (i & Hi & Hin) & Hlow) | []]; auto. destruct (Hdone i Hi). auto.
    + destruct (Hpol h) as (Q & HQ & _ & ->); auto. intros (i & Hi & _ & Hlow). now apply (Hdone i).
Qed.

(** Lemma A.4, asking nothing of the products that are not on offer. *)
Lemma offered_error N r v u A width : within N 0 1 r -> nonnegative N v -> nonnegative N u ->
  (forall i, (i < N)%nat -> A i = true -> 0 <= u i - v i <= width i) -> weight N v A * (revenue N r u A - revenue N r v A) <= over N A width.
Proof.
  intros Hr Hv Hu H. rewrite overestimate by auto. pose proof (revenue_range N r u A Hr Hu).
  apply over_le. intros i Hi Hin. specialize (H i Hi Hin). specialize (Hr i Hi). nra.
Qed.

Theorem lemma_B_5 : Statements.Lemma_B_5_repaired.
Proof.
  intros N T B l r v pol Hr Hv HN Hl. apply (all_windows2 N T l B); auto. intros h _ H [Hn P]. revert P. apply Rle_not_lt, offered_error; auto.
  - now apply (attractions_nonneg N B).
  - intros i _. left. now apply index_positive.
Qed.

Theorem lemma_4_2 : Statements.Lemma_4_2.
Proof.
  intros N T l F r v pol A HF Hv HN Hl HA Hpol. apply (all_windows N T l 1); auto. intros h _ H P. apply P. split; [|apply Hpol, HA].
  apply (monotone N F); auto; intros i Hi; destruct (Hv i Hi), (H i Hi); intros; lra.
Qed.

Theorem lemma_4_3 : Statements.Lemma_4_3_repaired.
Proof.
  intros N T l r v pol Hr Hv HN Hl. apply (all_windows N T l 1); auto. intros h _ H [Hn P]. revert P.
  apply Rle_not_lt, offered_error; auto; intros i Hi; destruct (Hv i Hi), (H i Hi) as [? Q]; try lra. intros Hin. specialize (Q (Hn i Hi Hin)). lra.
Qed.

Theorem lemma_A_5 : Statements.Lemma_A_5.
Proof.
  intros N T l r v pol Hv HN Hl Hpol. apply (all_windows N T l 1); auto. intros h _ H (i & Hi & Hin & P).
  assert (HF : family N (fun _ => true)) by easy. set (u := indices (ucb N) pol h) in *.
  assert (Hu : forall j, (j < N)%nat -> 0 < v j <= u j) by (intros j Hj; destruct (Hv j Hj), (H j Hj); lra).
  pose proof (members_pay N _ r u (pol h) i HF ltac:(intros j Hj; specialize (Hu j Hj); lra) (Hpol h) Hi Hin ltac:(specialize (Hu i Hi); lra)).
  pose proof (optimism N _ r v u (pol h) HF (attractions_nonneg N 1 v Hv) (fun j Hj => proj2 (Hu j Hj)) (Hpol h) (best N (fun _ => true) r v) eq_refl). lra.
Qed.
