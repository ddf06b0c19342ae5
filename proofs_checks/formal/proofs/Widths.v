(** Optimistic epoch policies, and regret bounds that depend only on the width of their bounds. *)
From Coq Require Import Classical_Prop.
From MNL Require Export Concentration.

(** * The level ln (sqrt N * l + 1) and the radius sqrt (level / n) *)

Definition radius (c : R) (n : nat) := match n with O => 0 | _ => sqrt (c / INR n) end.

Lemma sqrt_ge_1 x : 1 <= x -> 1 <= sqrt x.
Proof. intros. rewrite <- sqrt_1. now apply sqrt_le_1_alt. Qed.

Lemma level_mono N l m : (l <= m)%nat -> level N l <= level N m.
Proof.
  intros H. apply le_INR in H. pose proof (sqrt_pos (INR N)). pose proof (pos_INR l).
  apply ln_mono; nra.
Qed.

Lemma level_nonneg N l : 0 <= level N l.
Proof.
  eapply Rle_trans; [|apply (level_mono N 0); lia]. unfold level. simpl.
  rewrite Rmult_0_r, Rplus_0_l, ln_1. lra.
Qed.

Lemma ln_le_level N T : (1 <= N)%nat -> ln (INR T + 1) <= level N T.
Proof.
  intros H. apply INR_ge_1, sqrt_ge_1 in H. pose proof (pos_INR T). apply ln_mono; nra.
Qed.

Lemma level_gt_half N T : (1 <= N)%nat -> (1 <= T)%nat -> / 2 < level N T.
Proof.
  intros HN HT. apply INR_ge_1 in HT. pose proof (ln_le_level N T HN). pose proof ln_lt_2.
  pose proof (ln_mono 2 (INR T + 1)). lra.
Qed.

Lemma level_le_twice_ln N T x : 0 < x -> sqrt (INR N) * INR T + 1 <= x * x -> level N T <= 2 * ln x.
Proof.
  intros Hx H. replace (2 * ln x) with (ln (x * x)) by (rewrite ln_mult; lra).
  pose proof (sqrt_pos (INR N)). pose proof (pos_INR T). apply ln_mono; nra.
Qed.

Lemma sqrt_le_self x : 1 <= x -> sqrt x <= x.
Proof. intros H. pose proof (sqrt_ge_1 x H). pose proof (sqrt_sqrt x). nra. Qed.

(** What turns a bound in [level N T] into one in the paper's log NT. *)
Lemma level_vs_log N T : (2 <= N * T)%nat ->
  let g := ln (INR N * INR T) in / 2 < g /\ level N T <= 2 * g /\
  forall B, 0 <= B -> sqrt (B * INR N * INR T * level N T) <= 1.42 * sqrt (B * INR N * INR T * g).
Proof.
  intros H g. pose proof (sqrt_le_self _ (INR_ge_1 N ltac:(lia))). pose proof (pos_INR T).
  apply le_INR in H. rewrite mult_INR in H. simpl in H.
  assert (/ 2 < g) by (pose proof ln_lt_2; pose proof (ln_mono 2 (INR N * INR T)); unfold g; lra).
  assert (level N T <= 2 * g) by (apply level_le_twice_ln; nra).
  repeat split; auto. intros B HB. pose proof (level_nonneg N T).
  assert (P : 0 <= B * INR N * INR T) by nra. set (y := B * INR N * INR T) in *.
  pose proof (sqrt_pos (y * g)). pose proof (sqrt_sqrt (y * g) ltac:(nra)).
  apply le_of_squares; [lra|]. rewrite sqrt_sqrt; nra.
Qed.

Lemma radius_nonneg c n : 0 <= radius c n.
Proof. destruct n; [simpl; lra | apply sqrt_pos]. Qed.

Lemma radius_eq c n : (1 <= n)%nat -> radius c n = sqrt (c / INR n).
Proof. now destruct n. Qed.

Lemma radius_square c n : 0 <= c -> (1 <= n)%nat -> radius c n ^ 2 = c / INR n.
Proof. intros. rewrite radius_eq, pow2_sqrt; auto. apply div_nonneg, lt_0_INR; auto. Qed.

Lemma radius_mono c d n : c <= d -> radius c n <= radius d n.
Proof. intros. destruct n; [simpl; lra|]. apply sqrt_le_1_alt, div_mono, H. apply lt_0_INR. lia. Qed.

Lemma radius_level N T h n : (length h < T)%nat -> radius (level N (epochs h)) n <= radius (level N T) n.
Proof. intros. apply radius_mono, level_mono. pose proof (epochs_le_length h). lia. Qed.

Lemma radius_sum c n : 0 <= c -> sum (S n) (radius c) <= 2 * sqrt c * sqrt (INR n).
Proof.
  intros Hc. induction n; [simpl; rewrite sqrt_0; lra|].
  change (sum (S (S n)) ?f) with (sum (S n) f + f (S n)).
  assert (Hn : 0 < INR (S n)) by (apply lt_0_INR; lia).
  rewrite radius_eq, sqrt_div_alt by (auto; lia).
  pose proof (sqrt_lt_R0 _ Hn). pose proof (sqrt_sqrt _ (pos_INR n)).
  pose proof (sqrt_sqrt _ (pos_INR (S n))). pose proof (S_INR n). pose proof (sqrt_pos c).
  set (p := sqrt (INR n)) in *. set (q := sqrt (INR (S n))) in *.
  assert (1 <= 2 * (q - p) * q) by (pose proof (pow2_ge_0 (q - p)); lra).
  enough (sqrt c / q <= 2 * sqrt c * (q - p)) by lra. apply div_le; nra.
Qed.

Lemma root_sum G v t n : 0 <= G -> 0 <= v -> 0 < t -> sqrt v * sum n (radius G) <= t * v * INR n + G / t.
Proof.
  intros HG Hv Ht. pose proof (sum_prefix n (S n) (radius G) ltac:(lia) (fun k _ => radius_nonneg G k)).
  pose proof (radius_sum G n HG). pose proof (sqrt_pos v).
  apply Rle_trans with (sqrt v * (2 * sqrt G * sqrt (INR n))); [nra|].
  assert (P : 0 <= (t * sqrt v * sqrt (INR n) - sqrt G) ^ 2 / t) by (apply div_nonneg; auto using pow2_ge_0).
  replace (_ ^ 2 / t) with (t * sqrt v ^ 2 * sqrt (INR n) ^ 2 + sqrt G ^ 2 / t - sqrt v * (2 * sqrt G * sqrt (INR n))) in P by (field; lra).
  rewrite !pow2_sqrt in P by auto using pos_INR. lra.
Qed.

Lemma radius_square_sum N T n : (1 <= N)%nat -> (n <= T)%nat ->
  sum n (fun k => radius (level N T) k ^ 2) <= level N T * (1 + level N T).
Proof.
  intros HN Hn. pose proof (level_nonneg N T) as HG.
  eapply Rle_trans; [apply (sum_prefix n (S T)); auto using pow2_ge_0|]. rewrite sum_shift.
  rewrite (sum_ext _ _ (fun k => level N T * / INR (S k))), sum_scal
    by (intros; apply radius_square; auto; lia).
  pose proof (harmonic T). pose proof (ln_le_level N T HN). simpl radius. nra.
Qed.

(** A Chernoff ball, in terms of square roots. *)
Lemma ball N l n x w : (1 <= N)%nat -> (1 <= n <= l)%nat -> 0 <= x -> 0 < w ->
  INR n * rate x w <= ln (INR N * INR l ^ 2) ->
  (sqrt x - sqrt w) ^ 2 <= 2 * (1 + w) * radius (level N l) n ^ 2.
Proof.
  intros HN Hn Hx Hw H. rewrite radius_square by (apply level_nonneg || lia).
  pose proof (INR_ge_1 n ltac:(lia)). pose proof (INR_ge_1 l ltac:(lia)). apply INR_ge_1 in HN.
  assert (ln (INR N * INR l ^ 2) <= 2 * level N l).
  { pose proof (sqrt_ge_1 _ HN). unfold level. rewrite <- (sqrt_sqrt (INR N)) at 1 by lra.
    set (y := sqrt (INR N) * INR l). assert (1 <= y) by (unfold y; nra).
    replace (_ * INR l ^ 2) with (y * y) by (unfold y; ring). rewrite ln_mult by lra.
    pose proof (ln_mono y (y + 1)). lra. }
  assert (rate x w <= 2 * level N l / INR n) by (apply le_div; lra).
  pose proof (rate_hellinger x w Hx Hw). unfold Rdiv in *. nra.
Qed.

Lemma ball_roots x w s M : 0 <= w -> 0 <= s -> 1 <= M -> sqrt w <= M ->
  (sqrt x - sqrt w) ^ 2 <= 2 * (1 + w) * s ^ 2 ->
  sqrt x <= sqrt w + 2 * s * M /\ sqrt w <= sqrt x + 2 * s * M.
Proof.
  intros Hw Hs HM Hle H. pose proof (sqrt_pos w). pose proof (sqrt_sqrt w Hw).
  assert (1 + w <= 2 * (M * M)) by nra. assert (0 <= s * M) by nra.
  assert ((sqrt x - sqrt w) ^ 2 <= (2 * s * M) ^ 2) by (pose proof (pow2_ge_0 s); nra).
  split; nra.
Qed.

Lemma ball_unit N l n x w : (1 <= N)%nat -> (1 <= n <= l)%nat -> 0 <= x -> 0 < w <= 1 ->
  INR n * rate x w <= ln (INR N * INR l ^ 2) ->
  let s := radius (level N l) n in sqrt x <= sqrt w + 2 * s /\ sqrt w <= sqrt x + 2 * s.
Proof.
  intros HN Hn Hx Hw H s. rewrite <- (Rmult_1_r (2 * s)).
  apply ball_roots; try lra; [apply radius_nonneg | | apply ball; tauto].
  rewrite <- sqrt_1. now apply sqrt_le_1_alt.
Qed.

(** * Optimistic policies *)

(** A rule that reads the counts T_i and the history of the finished epochs defines a policy. *)
Lemma policy_of_rule (rule : (nat -> nat) -> history -> assortment) :
  exists pol, by_epochs pol /\ forall h, pol h = rule (offers pol h) (start h).
Proof.
  set (counts := fix counts h := match h with
    | [] => fun _ : nat => O
    | None :: g => fun i => if rule (counts g) (start g) i then S (counts g i) else counts g i
    | Some _ :: g => counts g end).
  exists (fun h => rule (counts h) (start h)). split; [easy|]. intros h. f_equal.
  induction h as [|[j|] h IH]; simpl; auto. now rewrite <- IH.
Qed.

Definition indices_of (b : bound) (n : nat -> nat) (g : history) (i : nat) : R :=
  if n i =? 0 then 1 else b (epochs g) (n i) (INR (sales g i) / INR (n i)).

Lemma indices_of_start b pol h : indices_of b (offers pol h) (start h) = indices b pol h.
Proof. unfold indices_of. now rewrite epochs_start. Qed.

Theorem optimistic_exists N F r b : family N F -> exists pol, by_epochs pol /\ optimistic N F r b pol.
Proof.
  intros HF. destruct (policy_of_rule (fun n g => best N F r (indices_of b n g))) as (pol & H1 & H2).
  exists pol. split; auto. intros h. rewrite H2, indices_of_start. now apply best_optimal.
Qed.

(** * From the loss of an epoch to regret *)

Section Widths.
  Variables (N T : nat) (B : R) (F : assortment -> bool) (r v : nat -> R) (pol : policy).
  Hypotheses (HN : (1 <= N)%nat) (Hr : within N 0 1 r) (Hv : attractions N B v).
  Let Hv0 := attractions_nonneg N B v Hv.
  Let G := level N T.

  (** At an accurate history, the offered products pay for the epoch, each by its own count. *)
  Definition charged (w : nat -> nat -> R) :=
    forall h, (length h < T)%nat -> accurate N v pol h ->
      weight N v (pol h) * gap N F r v (pol h) <= over N (pol h) (fun i => w i (offers pol h i)).

  Theorem regret_by_charges w rent C :
    0 <= rent -> (forall i k, (i < N)%nat -> 0 <= w i k) -> charged w ->
    (forall i n, (i < N)%nat -> (n <= T)%nat -> sum n (w i) <= rent * v i * INR n + C) ->
    regret N F r v pol T <= INR T * rent + INR N * C + 2 * (1 + INR N * B) * (1 + G).
  Proof.
    intros Hrent Hw Hch Hsum. rewrite regret_total by auto.
    destruct (seldom_inaccurate N T B v pol HN Hv) as (c & C0 & C1 & C2).
    set (paid h := over N (pol h) (fun i => w i (offers pol h i)) / weight N v (pol h)).
    assert (split : total N v pol T (fun h => gap N F r v (pol h)) <=
                    total N v pol T (fun h => paid h + c h)).
    { apply total_le; auto. intros h Hh. pose proof (weight_ge_1 N v Hv0 (pol h)).
      destruct (classic (accurate N v pol h)) as [Ha | Ha].
      - specialize (C0 h). enough (gap N F r v (pol h) <= paid h) by lra.
        apply le_div; [lra|]. rewrite Rmult_comm. auto.
      - specialize (C1 h (conj Hh Ha)). pose proof (gap_le_1 N F r v (pol h) Hr Hv0).
        enough (0 <= paid h) by lra. apply div_nonneg; [apply over_nonneg; auto | lra]. }
    assert (main : total N v pol T paid <= INR T * rent + INR N * C).
    { set (Phi h := sum N (fun i => C + rent * v i * INR (offers pol h i) - sum (offers pol h i) (w i))).
      replace (INR N * C) with (Phi []) by (rewrite <- sum_const; apply sum_ext; simpl; intros; ring).
      apply potential_method; auto.
      - intros h. pose proof (weight_ge_1 N v Hv0 (pol h)).
        unfold next. rewrite (step_none N v Hv0 _ _ (Phi h)) by reflexivity.
        assert (E : Phi (None :: h) =
                    Phi h + over N (pol h) (fun i => rent * v i + -1 * w i (offers pol h i))).
        { unfold Phi, over. rewrite <- sum_plus. apply sum_ext. intros i _. cbn [offers].
          destruct (pol h i); [rewrite S_INR; simpl|]; ring. }
        rewrite over_plus, !over_scal in E. rewrite E.
        assert (rent * over N (pol h) v / weight N v (pol h) <= rent)
          by (apply div_le; unfold weight in *; lra).
        unfold paid. lra.
      - intros h Hh. apply sum_nonneg. intros i Hi.
        pose proof (offers_le_epochs pol h i). pose proof (epochs_le_length h).
        specialize (Hsum i (offers pol h i) Hi ltac:(lia)). lra. }
    rewrite total_plus in split. pose proof (ln_le_level N T HN). destruct (Hv O HN).
    assert (0 <= INR N * B) by (pose proof (pos_INR N); nra). unfold G. nra.
  Qed.

  (** The charge [e] while the count is at most [first], and a confidence width throughout. *)
  Definition width (e first a b : R) (i k : nat) :=
    (if Rle_dec (INR k) first then e else 0) + a * sqrt (v i) * radius G k + b * radius G k ^ 2.

  Lemma width_ge e first a b i k : 0 <= a -> 0 <= b ->
    (if Rle_dec (INR k) first then e else 0) <= width e first a b i k.
  Proof.
    intros. pose proof (sqrt_pos (v i)). pose proof (radius_nonneg G k).
    assert (0 <= a * sqrt (v i)) by nra. unfold width. nra.
  Qed.

  Lemma le_width e first a b i k s : 0 <= e -> 0 <= a -> 0 <= b -> 0 <= s <= radius G k ->
    a * sqrt (v i) * s + b * s ^ 2 <= width e first a b i k.
  Proof.
    intros. pose proof (sqrt_pos (v i)). assert (0 <= a * sqrt (v i)) by nra.
    assert (s ^ 2 <= radius G k ^ 2) by nra. unfold width. destruct Rle_dec; nra.
  Qed.

  Theorem regret_by_width e first a b :
    (1 <= T)%nat -> 0 <= e -> 0 <= first -> 0 < a -> 0 <= b -> charged (width e first a b) ->
    regret N F r v pol T <=
      2 * a * sqrt (INR N * INR T * G) + b * INR N * G * (1 + G) + INR N * e * (first + 1)
      + 2 * (1 + INR N * B) * (1 + G).
  Proof.
    intros HT He Hf Ha Hb Hch. pose proof (level_gt_half N T HN HT) as HG. fold G in HG.
    pose proof (INR_ge_1 N HN). pose proof (INR_ge_1 T HT).
    assert (Hq : 0 < sqrt (INR N * INR T * G)) by (apply sqrt_lt_R0, Rmult_lt_0_compat; nra).
    pose proof (sqrt_sqrt (INR N * INR T * G) ltac:(apply Rmult_le_pos; nra)) as Eq.
    set (q := sqrt (INR N * INR T * G)) in *. set (t := q / INR T).
    assert (Ht : 0 < t) by (apply Rdiv_lt_0_compat; lra).
    eapply Rle_trans;
      [apply (regret_by_charges (width e first a b) (a * t)
                (a * (G / t) + b * (G * (1 + G)) + e * (first + 1))); auto|].
    - nra.
    - intros i k _. pose proof (width_ge e first a b i k). destruct Rle_dec; lra.
    - intros i n Hi Hn. unfold width. rewrite !sum_plus, !sum_scal.
      assert (S1 : forall m, sum m (fun k => if Rle_dec (INR k) first then e else 0)
                             <= e * Rmin (INR m) (first + 1)).
      { induction m; [|rewrite S_INR]; simpl; unfold Rmin in *; repeat destruct Rle_dec; nra. }
      specialize (S1 n). pose proof (Rmin_r (INR n) (first + 1)).
      pose proof (radius_square_sum N T n HN Hn) as S3. fold G in S3.
      pose proof (root_sum G (v i) t n ltac:(lra) (Hv0 i Hi) Ht) as S2.
      apply (Rmult_le_compat_l a) in S2; [|lra]. apply (Rmult_le_compat_l b) in S3; auto.
      assert (e * Rmin (INR n) (first + 1) <= e * (first + 1)) by nra. lra.
    - assert (E1 : INR T * t = q) by (unfold t; field; lra).
      assert (E2 : INR N * (G / t) = q).
      { replace (INR N * (G / t)) with (INR N * INR T * G / q) by (unfold t; field; lra).
        rewrite <- Eq. field. lra. }
      apply (f_equal (Rmult a)) in E1, E2. lra.
  Qed.
End Widths.

(** * Attractions at most 1 *)

(** Inside the Chernoff ball, the bound covers v and exceeds it by at most a sqrt(v) s + b s^2. *)
Definition tight N (bd : bound) (a b : R) :=
  forall l n x v, (1 <= n <= l)%nat -> 0 <= x -> 0 < v <= 1 ->
    INR n * rate x v <= ln (INR N * INR l ^ 2) ->
    let s := radius (level N l) n in v <= bd l n x <= v + a * sqrt v * s + b * s ^ 2.

(** Equation (16): every feasible assortment is optimal or loses at least Delta. *)
Definition separated N (F : assortment -> bool) r v Delta :=
  forall A, F A = true -> gap N F r v A = 0 \/ Delta <= gap N F r v A.

Lemma over_capped N A d : nonnegative N d -> Rmin 1 (over N A d) <= over N A (fun i => Rmin 1 (d i)).
Proof.
  induction N; intros H; [apply Rmin_r|].
  assert (H' : nonnegative N d) by (intros i Hi; auto). specialize (IHN H').
  pose proof (over_nonneg N A d H'). pose proof (H N ltac:(lia)).
  unfold over in *. simpl. revert IHN. generalize (sum N (fun i => if A i then Rmin 1 (d i) else 0)).
  unfold Rmin. destruct (A N); repeat destruct Rle_dec; intros; lra.
Qed.

Lemma excess_sum c G mu n : 0 <= c -> 0 <= G -> 0 < mu ->
  sum n (fun k => Rmax 0 (c * radius G (S k) - mu)) <= c ^ 2 * G / mu.
Proof.
  intros Hc HG Hmu. induction n; [apply div_nonneg; nra|].
  destruct (Rle_or_lt (c * radius G (S n)) mu) as [H | H].
  - cbn [sum]. rewrite (Rmax_left 0 (c * radius G (S n) - mu)); lra.
  - rewrite (sum_ext _ _ (fun k => c * radius G (S k) + - mu)), sum_plus, sum_scal, sum_const.
    + pose proof (radius_sum G (S n) HG) as P. rewrite sum_shift in P. change (radius G 0) with 0 in P.
      apply Rle_trans with (c * (2 * sqrt G * sqrt (INR (S n))) - INR (S n) * mu); [nra|].
      apply le_div; auto. pose proof (pow2_ge_0 (c * sqrt G - mu * sqrt (INR (S n)))) as Q.
      rewrite <- (pow2_sqrt G) at 2 by auto. rewrite <- (pow2_sqrt (INR (S n))) at 2 by apply pos_INR.
      lra.
    + intros k Hk. apply Rmax_right. enough (radius G (S n) <= radius G (S k)) by nra.
      apply sqrt_le_1_alt, Rmult_le_compat_l, Rinv_le_contravar; auto;
        [apply lt_0_INR | apply le_INR]; lia.
Qed.

Section Optimistic.
  Variables (N T : nat) (F : assortment -> bool) (r v : nat -> R) (pol : policy) (bd : bound) (a b : R).
  Hypotheses (HN : (1 <= N)%nat) (HT : (1 <= T)%nat) (HF : family N F).
  Hypotheses (Hr : within N 0 1 r) (Hv : attractions N 1 v).
  Hypotheses (Ha : 0 < a) (Hb : 0 <= b) (Hbd : tight N bd a b) (Hpol : optimistic N F r bd pol).
  Let Hv0 := attractions_nonneg N 1 v Hv.
  Let G := level N T.

  Lemma index_error h i : (length h < T)%nat -> accurate N v pol h -> (i < N)%nat ->
    0 <= indices bd pol h i - v i <= width N T v 1 0 a b i (offers pol h i).
  Proof.
    intros Hh Hacc Hi. pose proof (Hv i Hi) as Hvi. unfold indices.
    destruct (Nat.eqb_spec (offers pol h i) 0) as [-> | Hn].
    - unfold width. simpl. destruct Rle_dec; lra.
    - assert (Hn1 : (1 <= offers pol h i)%nat) by lia.
      pose proof (Hbd _ _ _ _ (conj Hn1 (offers_le_epochs pol h i)) (average_nonneg pol h i Hn1)
                    Hvi (Hacc i Hi Hn1)) as P. cbv zeta in P.
      pose proof (le_width N T v 1 0 a b i (offers pol h i) _ ltac:(lra) ltac:(lra) Hb
                    (conj (radius_nonneg _ _) (radius_level N T h _ Hh))). lra.
  Qed.

  Theorem optimistic_regret :
    regret N F r v pol T <=
      2 * a * sqrt (INR N * INR T * G) + b * INR N * G * (1 + G) + INR N + 2 * (INR N + 1) * (1 + G).
  Proof.
    eapply Rle_trans; [apply (regret_by_width N T 1 F r v pol HN Hr Hv 1 0 a b); auto; try lra|].
    2: { fold G. lra. }
    intros h Hh Hacc. pose proof (fun i => index_error h i Hh Hacc) as P.
    eapply Rle_trans; [apply (epoch_loss N F r v (indices bd pol h)); auto | apply over_le];
      intros i Hi; specialize (P i Hi); intros; lra.
  Qed.

  Theorem optimistic_gap_regret c K Delta :
    0 < c -> a * c + b <= c ^ 2 -> 0 < K -> (forall A, F A = true -> size N A <= K) ->
    0 < Delta -> separated N F r v Delta ->
    regret N F r v pol T <=
      4 * c ^ 2 * INR N * K * G / Delta + 2 * INR N + 2 * (INR N + 1) * (1 + G).
  Proof.
    intros Hc Habc HK Hsize HD Hsep. set (mu := Delta / (2 * K)).
    assert (Hmu : 0 < mu) by (apply Rdiv_lt_0_compat; lra).
    set (w k := match k with O => 1 | _ => Rmax 0 (c * radius G k - mu) end).
    assert (w0 : forall k, 0 <= w k) by (intros [|k]; [simpl; lra | apply Rmax_l]).
    eapply Rle_trans;
      [apply (regret_by_charges N T 1 F r v pol HN Hr Hv (fun _ k => 2 * w k) 0
                (2 * (1 + c ^ 2 * G / mu)))|].
    - lra.
    - intros _ k _. specialize (w0 k). lra.
    - intros h Hh Hacc. rewrite over_scal. pose proof (fun i => index_error h i Hh Hacc) as P.
      destruct (Hsep _ (proj1 (Hpol h))) as [-> | Hgap].
      { pose proof (over_nonneg N (pol h) (fun i => w (offers pol h i)) (fun i _ => w0 _)). lra. }
      set (u := indices bd pol h) in *.
      assert (Hu : forall i, (i < N)%nat -> v i <= u i) by (intros i Hi; specialize (P i Hi); lra).
      pose proof (Rmin_glb _ _ _ (epoch_loss_le_1 N F r v u _ HF Hr Hv0 Hu (Hpol h))
                    (epoch_loss N F r v u _ HF Hr Hv0 Hu (Hpol h))) as L1.
      pose proof (over_capped N (pol h) (fun i => u i - v i) (fun i Hi => proj1 (P i Hi))) as L2.
      assert (L3 : over N (pol h) (fun i => Rmin 1 (u i - v i)) <=
                   over N (pol h) (fun i => w (offers pol h i) + mu)).
      { apply over_le. intros i Hi _. destruct (P i Hi) as [_ Q]. unfold width in Q. fold G in Q.
        pose proof (Rmin_l 1 (u i - v i)). pose proof (Rmin_r 1 (u i - v i)).
        destruct (offers pol h i) as [|k]; [simpl; lra|]. unfold w.
        pose proof (INR_ge_1 (S k) ltac:(lia)). destruct Rle_dec in Q; [lra|].
        pose proof (radius_nonneg G (S k)). set (s := radius G (S k)) in *.
        pose proof (Rmax_r 0 (c * s - mu)). destruct (Rle_or_lt 1 (c * s)); [lra|].
        assert (sqrt (v i) <= 1) by (rewrite <- sqrt_1; apply sqrt_le_1_alt, Hv, Hi).
        assert (a * sqrt (v i) + b * s <= c).
        { apply Rmult_le_reg_r with c; auto. assert (0 < a * c) by nra. nra. }
        nra. }
      rewrite over_plus, over_const in L3. pose proof (Hsize _ (proj1 (Hpol h))).
      assert (mu * K = Delta / 2) by (unfold mu; field; lra).
      assert (mu * size N (pol h) <= mu * K) by nra.
      assert (Delta <= weight N v (pol h) * gap N F r v (pol h))
        by (pose proof (weight_ge_1 N v Hv0 (pol h)); nra).
      lra.
    - intros i n _ _. rewrite sum_scal.
      pose proof (sum_prefix n (S n) w ltac:(lia) (fun k _ => w0 k)) as P. rewrite sum_shift in P.
      pose proof (excess_sum c G mu n ltac:(lra) (level_nonneg N T) Hmu).
      change (w O) with 1 in P. unfold w at 2 in P. lra.
    - fold G. right. unfold mu. field. lra.
  Qed.
End Optimistic.
