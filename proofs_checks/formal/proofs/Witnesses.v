(** A witness against each of the other false statements. *)
From Coq Require Import Classical_Prop FunctionalExtensionality Znat.
From MNL Require Export Chances AnyPolicy Displays Unconstrained.
From MNL Require Refutations.

Ltac numeral n z := replace (INR n) with (IZR z) in * by (rewrite INR_IZR_INZ; reflexivity).

Lemma unit_prices N : within N 0 1 (fun _ => 1).
Proof. intros i _. lra. Qed.

Lemma no_constraint N : family N (fun _ => true).
Proof. easy. Qed.

Lemma no_limit N : (fun _ => true) = at_most N N.
Proof.
  apply functional_extensionality. intros A. symmetry. apply at_most_spec.
  apply Rle_trans with (sum N (fun _ => 1)); [apply sum_le; intros i _; destruct (A i) | rewrite sum_const]; lra.
Qed.

Lemma ln_2_between : 0.66 <= ln 2 <= 0.84.
Proof.
  pose proof (ln_tangent 1 1.09 ltac:(lra) ltac:(lra)). pose proof (ln_mono (1.09 ^ 8) 2 ltac:(lra) ltac:(lra)) as P.
  pose proof (ln_tangent 2 1.5 ltac:(lra) ltac:(lra)). pose proof (ln_tangent 1.5 1 ltac:(lra) ltac:(lra)).
  rewrite ln_pow in P by lra. rewrite ln_1 in *. simpl INR in P. lra.
Qed.

(** * Lemmas B.2 and B.4 *)

Theorem bounds_fail : Refutations.Lemmas_B_2_and_B_4_fail_for_every_rule.
Proof.
  destruct every_rule_bounds as (l & K & a & Hl & Ha & Hlevel & HK & HKl & H). exists l, (6 * a + 5), (12 * a + 11).
  split; auto. split; [lra|]. intros F r v pol Hpol.
  apply (unlucky_bound a l K pol (indices (ucb2 2) pol)); auto using our_reading. intros h E. unfold indices. now rewrite E.
Qed.

Lemma some_printed_policy N K r : exists pol, by_epochs pol /\ algorithm3_printed N (at_most N K) r (any_choice N (at_most N K)) pol.
Proof.
  destruct (own_products_exists N (at_most N K) r (at_most_family N K)) as (pol & ? & ?). exists pol.
  auto using own_products_allowed, at_most_family.
Qed.

Lemma chance_mono N v pol T l (P Q : history -> Prop) : nonnegative N v -> (forall h, P h -> Q h) ->
  chance_at_epoch N v pol T l P <= chance_at_epoch N v pol T l Q.
Proof.
  intros Hv H. apply total_le; auto. intros h _. specialize (H h).
  destruct (ends_epoch_cases l h) as [-> | [-> _]], (indicator_cases (P h)), (indicator_cases (Q h)); tauto || lra.
Qed.

Theorem not_B_2_B_4 : Refutations.Lemma_B_2_is_false /\ Refutations.Lemma_B_4_is_false.
Proof.
  destruct bounds_fail as (l & v0 & B & Hl & HB & P). destruct (some_printed_policy 2 1 (fun _ => 1)) as (pol & He & Hpol).
  destruct (P pol Hpol) as [T Q]. set (v := fun i : nat => if i =? 0 then v0 else B) in *.
  assert (Hv : attractions 2 B v) by (intros [|i] _; unfold v; simpl; lra). apply Rlt_not_le in Q. split; intros H; apply Q.
  - eapply Rle_trans; [|apply (H 2%nat 1%nat T B l 1%nat _ _ v pol eq_refl (unit_prices 2)); auto].
    apply chance_mono; [now apply (attractions_nonneg 2 B) | cbv zeta; tauto].
  - eapply Rle_trans; [|apply (H 2%nat 1%nat T B l _ _ v pol eq_refl (unit_prices 2)); auto].
    apply chance_mono; [now apply (attractions_nonneg 2 B) | cbv zeta; tauto].
Qed.

(** * With equal prices and no constraint, everything is offered *)

Notation everything := (fun (_ : history) (_ : nat) => true).

Lemma offers_everything h i : offers everything h i = epochs h.
Proof. induction h as [|[j|] h IH]; simpl; auto. Qed.

Lemma revenue_equal_prices N u A : revenue N (fun _ => 1) u A = over N A u / (1 + over N A u).
Proof. unfold revenue, weight. f_equal. apply over_ext. intros; lra. Qed.

Lemma everything_optimal N u : (forall i, 0 < u i) -> optimal N (fun _ => true) (fun _ => 1) u (fun _ => true).
Proof.
  intros Hu. split; auto. intros A _. rewrite !revenue_equal_prices.
  assert (over N A u <= over N (fun _ => true) u) as [P | ->]; [| left; apply share_grows; split; auto | lra].
  - apply sum_le. intros i _. specialize (Hu i). destruct (A i); lra.
  - apply over_nonneg. intros. now left.
Qed.

Lemma everything_is_algorithm1 N : (1 <= N)%nat -> algorithm1 N (fun _ => true) (fun _ => 1) everything.
Proof. intros HN h. apply everything_optimal. intros. now apply ucb_positive. Qed.

Lemma everything_is_algorithm3 N : (1 <= N)%nat ->
  algorithm3_printed N (fun _ => true) (fun _ => 1) (any_choice N (fun _ => true)) everything /\ algorithm3 N (fun _ => true) (fun _ => 1) everything.
Proof.
  intros HN. assert (Same : forall h i j, under_explored N everything h i -> under_explored N everything h j).
  { intros h i j. unfold under_explored. now rewrite !offers_everything. }
  pose proof (fun h => everything_optimal N _ (fun i => index_positive N everything h i HN)) as Opt. split; intros h.
  - exists (fun _ => true). split; auto. split; auto. intros (i & Hi & _ & Hlow). repeat split; eauto.
  - destruct (classic (under_explored N everything h 0)); [left; repeat split | right; split]; eauto.
Qed.

Lemma sure_event N v pol l (event : history -> Prop) p : nonnegative N v -> (1 <= l)%nat -> p < 1 ->
  (forall h, epochs h = l -> event h) -> exists T, p < chance_at_epoch N v pol T l event.
Proof.
  intros Hv Hl Hp H. apply (caught_at_epoch N v pol (fun _ => 0) (fun _ => True) (fun _ => O) 1) with (T := l); auto; try (intros; lra).
  - intros. now apply step_const.
  - split; [easy | lra].
  - intros. now left.
  - unfold stays. simpl. lra.
Qed.

(** N products of attraction 1 / N^2, after N epochs. Each bound is off by little, but together they are off by a half. *)
Lemma many_small_errors C1 C2 : exists N, (14 <= N)%nat /\ let v := / INR N ^ 2 in
  0 < v <= 1 /\ 48 * level N N <= INR N /\
  forall u s, (forall i, 48 * level N N / INR N <= u i) -> 0 < s <= level N N / INR N ->
    weight N (fun _ => v) (fun _ => true) * (revenue N (fun _ => 1) u (fun _ => true) - revenue N (fun _ => 1) (fun _ => v) (fun _ => true)) >
    C1 * sqrt v * sqrt s + C2 * s.
Proof.
  set (C := 48 + 4 * (Rabs C1 + Rabs C2)). pose proof (Rabs_pos C1). pose proof (Rabs_pos C2). assert (HC : 48 <= C) by (unfold C; lra).
  destruct (long_horizon 1 (2 * C ^ 2) 1 14 (le_n 1)) as (N & HN & Hg & P). exists N. split; auto.
  intros v. set (s := level N N / INR N).
  pose proof (level_gt_half N N ltac:(lia) ltac:(lia)). apply le_INR in HN. numeral 14%nat 14%Z. change (INR 1) with 1 in *. rewrite Rmult_1_l in *.
  pose proof (sqrt_le_self (INR N) ltac:(lra)). pose proof (sqrt_sqrt (INR N) ltac:(lra)). pose proof (sqrt_pos (INR N)).
  assert (level N N <= 2 * ln (INR N)) by (apply level_le_twice_ln; [lra | assert (sqrt (INR N) <= INR N - 1) by nra; nra]).
  assert (Es : s * INR N = level N N) by (unfold s; field; lra). assert (Ev : v * INR N * INR N = 1) by (unfold v; field; lra).
  assert (0 < v) by (apply Rinv_0_lt_compat; nra). assert (0 < v * INR N <= 1 / 14) by (split; nra). assert (0 < s) by nra.
  assert (Small : C ^ 2 * s <= 1) by (assert (C ^ 2 * level N N <= INR N) by nra; nra).
  assert (48 * s <= 1) by (assert (48 <= C ^ 2) by nra; nra). repeat split; try nra. intros u t Hu Ht.
  assert (Hsum : 24 <= over N (fun _ => true) u).
  { eapply Rle_trans; [|apply (sum_le N (fun _ => 48 * s)); intros i _; specialize (Hu i); unfold s; lra]. rewrite sum_const. lra. }
  rewrite !revenue_equal_prices. unfold weight. change (over N (fun _ => true) (fun _ => v)) with (sum N (fun _ => v)). rewrite sum_const.
  assert (24 / 25 <= over N (fun _ => true) u / (1 + over N (fun _ => true) u)) by (apply le_div; lra).
  assert (INR N * v / (1 + INR N * v) <= 1 / 14) by (apply div_le; lra). apply Rle_lt_trans with (1 / 2); [|nra].
  pose proof (sqrt_pos v). pose proof (sqrt_pos t). pose proof (sqrt_sqrt t ltac:(lra)). pose proof (sqrt_sqrt v ltac:(lra)).
  assert (C ^ 2 * t <= 1) by (pose proof (pow2_ge_0 C); nra).
  assert (sqrt v <= 1) by (assert (v <= 1) by nra; nra). assert (C * sqrt t <= 1) by (apply le_of_squares; nra). assert (t <= sqrt t) by nra.
  pose proof (Rle_abs C1). pose proof (Rle_abs C2). assert (C1 * sqrt v <= Rabs C1) by nra.
  assert (C1 * sqrt v * sqrt t <= Rabs C1 * sqrt t /\ C2 * t <= Rabs C2 * sqrt t) as [] by (split; nra). unfold C in *. lra.
Qed.

(** One more epoch only narrows the printed bound. *)
Lemma one_more_epoch N d : (14 <= N)%nat -> (d <= 1)%nat ->
  0 < INR (d + N) /\ 0 < level N (d + N) / INR (d + N) <= level N N / INR N.
Proof.
  intros HN Hd. pose proof (level_gt_half N (d + N) ltac:(lia) ltac:(lia)). pose proof (ln_le_level N N ltac:(lia)).
  pose proof (lt_0_INR (d + N) ltac:(lia)). split; auto. split; [apply Rdiv_lt_0_compat; lra|].
  destruct d as [|[|]]; [simpl; lra | | lia]. apply le_INR in HN. numeral 14%nat 14%Z.
  assert (1 <= level N N).
  { pose proof (ln_mono (2 ^ 2) (INR N + 1) ltac:(lra) ltac:(lra)) as P. rewrite ln_pow in P by lra. pose proof ln_2_between. simpl INR in P. lra. }
  pose proof (sqrt_pos (INR N)). rewrite plus_INR in *. change (INR 1) with 1 in *.
  assert (level N (1 + N) - level N N <= / INR N).
  { unfold level. rewrite plus_INR. change (INR 1) with 1. eapply Rle_trans; [apply ln_tangent; nra|].
    assert ((sqrt (INR N) * (1 + INR N) + 1) / (sqrt (INR N) * INR N + 1) <= 1 + / INR N); [|lra].
    apply div_le; [nra|]. assert (0 < / INR N) by (apply Rinv_0_lt_compat; lra). assert (/ INR N * INR N = 1) by (field; lra). nra. }
  apply div_le; [lra|]. replace (level N N / INR N * (1 + INR N)) with (level N N + level N N * / INR N) by (field; lra).
  assert (0 < / INR N) by (apply Rinv_0_lt_compat; lra). nra.
Qed.

Theorem not_4_3 : Refutations.Lemma_4_3_is_false.
Proof.
  intros (C1 & C2 & d & Hd & H). destruct (many_small_errors C1 C2) as (N & HN & Hv & _ & P).
  destruct (one_more_epoch N d HN Hd) as [Hn Hs]. pose proof (le_INR _ _ HN). numeral 14%nat 14%Z.
  pose proof (fun T => H N N T N _ _ _ everything (no_limit N) (unit_prices N) (fun _ _ => Hv) ltac:(lia) ltac:(lia) ltac:(easy)
    (everything_is_algorithm1 N ltac:(lia))) as Q.
  edestruct sure_event as [T R]; [| | | | apply (Rlt_not_le _ _ R (Q T))]; [intros i _; lra | lia | |].
  { assert (13 / INR N <= 13 / 14) by (apply div_le; lra). lra. }
  intros h E i _. cbv zeta. rewrite offers_everything, E. do 2 (split; auto). apply P; auto. intros j.
  pose proof (average_nonneg everything h j ltac:(rewrite offers_everything; lia)). unfold indices, ucb. rewrite offers_everything, E.
  destruct (Nat.eqb_spec N 0); [lia|]. pose proof (sqrt_pos (average everything h j * (48 * level N N / INR N))). lra.
Qed.

Theorem not_B_5 : Refutations.Lemma_B_5_is_false.
Proof.
  intros (C1 & C2 & d & Hd & H). destruct (many_small_errors C1 C2) as (N & HN & Hv & Hdone & P).
  destruct (one_more_epoch N d HN Hd) as [Hd0 Hs]. pose proof (le_INR _ _ HN). numeral 14%nat 14%Z.
  destruct (everything_is_algorithm3 N ltac:(lia)) as [A1 A2].
  pose proof (fun T => H N N T 1 N _ _ _ everything (no_limit N) (unit_prices N) (fun _ _ => Hv) ltac:(lia) ltac:(lia) ltac:(easy) A1 A2) as Q.
  edestruct sure_event as [T R]; [| | | | apply (Rlt_not_le _ _ R (Q T))]; [intros i _; lra | lia | |].
  { assert (13 / (INR N * INR N) <= 13 / 14) by (apply div_le; nra). lra. }
  intros h E i _. cbv beta zeta. rewrite offers_everything, E. split; auto. split.
  { pose proof (div_le (level N N) (INR N) (/ 48) ltac:(lra) ltac:(lra)).
    assert (level N (d + N) / INR (d + N) * INR (d + N) = level N (d + N)) by (field; lra). nra. }
  set (v := / _) in *.
  rewrite Rmax_left by (pose proof (sqrt_pos v); pose proof (sqrt_sqrt v); assert (sqrt v <= 1) by nra; nra). apply P; auto. intros j.
  assert (Hn : (1 <= offers everything h j)%nat) by (rewrite offers_everything; lia).
  pose proof (average_nonneg _ _ _ Hn). apply (index_floor N) in Hn. rewrite offers_everything, E in Hn. lra.
Qed.

(** * Lemma A.2. The first product goes unsold for l epochs with probability 2^-l, however large N is. *)

Fixpoint unsold (l : nat) (h : history) : bool :=
  match h with [] => true | Some O :: g => (l <=? epochs g) && unsold l g | _ :: g => unsold l g end.

Lemma unsold_sales l h : unsold l (start h) = true -> (epochs h <= l)%nat -> sales (start h) 0 = O.
Proof.
  assert (P : forall g, unsold l g = true -> (epochs g < l)%nat -> sales g 0 = O).
  { induction g as [|[[|j]|] g IH]; cbn [unsold sales epochs Nat.eqb]; auto; [|intros; apply IH; auto; lia].
    intros [Q%Nat.leb_le _]%andb_true_iff ?. lia. }
  induction h as [|[j|] h IH]; simpl; auto.
Qed.

Theorem not_A_2 : Refutations.Lemma_A_2_is_false.
Proof.
  intros H. destruct (nat_above 500) as [l Hl]. destruct (nat_above (2 ^ l)) as [N HN]. pose proof (pow_R1_Rle 2 l ltac:(lra)).
  assert (0 < N /\ 0 < l)%nat as [] by (split; apply INR_lt; simpl; lra). assert (Hv : nonnegative N (fun _ => 1)) by (intros i _; lra).
  pose proof (fun T => H N N T l O _ _ (fun _ => 1) everything (no_limit N) (unit_prices N) ltac:(intros i _; lra) ltac:(lia) ltac:(lia) ltac:(easy)
    (everything_is_algorithm1 N ltac:(lia))) as Q.
  set (Z h := 1 - if unsold l h then (/ 2) ^ (l - epochs h) else 0).
  assert (Hl2 : 0 < (/ 2) ^ l) by (apply pow_lt; lra).
  assert (Z0 : forall h, 0 <= Z h) by (intros h; pose proof (pow_unit (/ 2) (l - epochs h)); unfold Z; destruct unsold; lra).
  assert (HZ : forall h, next N (fun _ => 1) everything Z h = Z h).
  { intros h. unfold next, step. pose proof (weight_ge_1 N _ Hv (fun _ => true)).
    rewrite (over_ext N _ _ (fun j => 1 * if j =? 0 then Z (Some O :: h) else Z h)), (over_one N _ (fun _ => 1)) by (auto; now intros [|j]).
    assert (Z (None :: h) + Z (Some O :: h) = 2 * Z h); [|unfold weight in *; field_simplify_eq; lra].
    unfold Z. cbn [unsold epochs]. destruct (unsold l h), (Nat.leb_spec l (epochs h)); simpl andb; cbv iota; try lra.
    - replace (l - S (epochs h))%nat with (l - epochs h)%nat by lia. lra.
    - replace (l - epochs h)%nat with (S (l - S (epochs h))) by lia. simpl. lra. }
  assert (EZ : Z [] = 1 - (/ 2) ^ l) by (unfold Z; simpl; now rewrite Nat.sub_0_r).
  edestruct (caught_at_epoch N (fun _ => 1) everything Z (fun _ => True) (fun _ => O) 1 Hv ltac:(lra) Z0 HZ l) as [T R];
    [| | | | | apply (Rlt_not_le _ _ R (Q T))]; [split; simpl; [easy | lra] | intros; now left | lia | |].
  - unfold stays. rewrite EZ, pow_inv. simpl pow at 1. apply Rmult_lt_reg_r with (2 ^ l * (INR N * INR l)); [apply Rmult_lt_0_compat; nra|].
    field_simplify; nra.
  - intros h E [_ P]. cbv beta zeta. unfold average. rewrite offers_everything, E, (unsold_sales l) by (lia || (unfold Z in P; destruct unsold; auto; lra)).
    split; [lra|]. replace (INR 0 / INR l) with 0 by (simpl; lra). replace (48 * 0 * _ / _) with 0 by lra. rewrite sqrt_0, Rabs_left by lra.
    pose proof (threshold_below 1 l 1 ltac:(lra) ltac:(simpl; lra)). pose proof (ln_le_level 1 l (le_n 1)).
    assert (48 * ln (INR l + 1) / INR l <= 0.9) by (apply div_le; lra). lra.
Qed.

(** * Lemma A.4. A bound that sees no sale falls from one epoch to the next, and the attraction is where it lands. *)

Lemma unsold_bound l : (1 <= l)%nat -> indices (ucb 1) everything (repeat None l) O = 48 * level 1 l / INR l.
Proof.
  intros Hl. assert (P : forall k, epochs (repeat None k) = k /\ sales (repeat None k) O = O) by (induction k; simpl; lia).
  unfold indices, ucb, average. rewrite offers_everything. replace (start (repeat None l)) with (repeat (@None nat) l) by now destruct l.
  destruct (P l) as [-> ->]. destruct (Nat.eqb_spec l 0); [lia|].
  replace (INR 0 / INR l) with 0 by (simpl; lra). rewrite Rmult_0_l, sqrt_0. lra.
Qed.

Lemma unsold_bound_falls l : 500 < INR l -> let u k := 48 * level 1 k / INR k in 0 < u (S l) < u l /\ u l <= 1.
Proof.
  intros Hl u. pose proof (threshold_below 1 l 1 ltac:(lra) ltac:(simpl; lra)) as Low. unfold u, level in *.
  change (INR 1) with 1 in *. rewrite sqrt_1, !Rmult_1_l, S_INR in *. set (x := INR l) in *.
  pose proof (ln_mono (2 ^ 2) (x + 1) ltac:(lra) ltac:(lra)) as P. rewrite ln_pow in P by lra. simpl INR in P. pose proof ln_2_between.
  pose proof (ln_mono (x + 1) (x + 1 + 1) ltac:(lra) ltac:(lra)). pose proof (ln_tangent (x + 1 + 1) (x + 1) ltac:(lra) ltac:(lra)) as Q.
  set (d := _ / _ - 1) in Q. assert (d * (x + 1) = 1) by (unfold d; field; lra). assert (0 < d) by nra.
  repeat split; [apply Rdiv_lt_0_compat; lra | | apply div_le; lra].
  apply Rmult_lt_reg_r with (x * (x + 1)); [nra|]. field_simplify; nra.
Qed.

Theorem not_A_4 : Refutations.Lemma_A_4_is_false.
Proof.
  intros H. destruct (nat_above 500) as [l Hl]. assert (0 < l)%nat by (apply INR_lt; simpl; lra).
  destruct (unsold_bound_falls l Hl) as [P Q]. cbv beta in P, Q.
  specialize (H 1%nat 1%nat l _ _ (fun _ => 48 * level 1 (S l) / INR (S l)) everything (no_limit 1) (unit_prices 1)
    ltac:(intros i _; lra) ltac:(easy) (everything_is_algorithm1 1 (le_n 1))).
  cbv zeta in H. change (None :: repeat None l) with (repeat (@None nat) (S l)) in H.
  specialize (H ltac:(intros [|i] ?; [rewrite unsold_bound by lia; lra | lia])).
  rewrite !revenue_equal_prices in H. unfold over in H. cbn [sum] in H. rewrite !unsold_bound, !Rplus_0_l in H by lia.
  pose proof (share_grows _ _ (conj (Rlt_le _ _ (proj1 P)) (proj2 P))). lra.
Qed.

(** * Lemma B.1. The first 220 epochs explore, and 320 customers seldom finish them. *)

Theorem not_B_1 : Refutations.Lemma_B_1_is_false.
Proof.
  intros H. assert (Hv : nonnegative 1 (fun _ => 1)) by (intros i _; lra). pose proof ln_2_between as L2.
  assert (exists T, T = (16 * 20)%nat /\ INR T = 320) as (T & ET & RT) by (eexists; split; [reflexivity | rewrite mult_INR; simpl; lra]).
  specialize (H 1%nat 1%nat T 1 _ _ (fun _ => 1) everything (no_limit 1) (unit_prices 1) ltac:(intros i _; lra) ltac:(lra) (le_n 1) ltac:(lia) ltac:(easy)
    (proj1 (everything_is_algorithm3 1 (le_n 1)))). revert H. apply Rle_not_lt.
  assert (Mean : forall t, expect 1 (fun _ => 1) everything t (fun h => 2 ^ epochs h) = 1.5 ^ t).
  { induction t; [easy|]. cbn [expect pow]. rewrite <- IHt, (expect_lin _ _ _ t 1.5 0 (fun h => 2 ^ epochs h) (fun _ => 0)); [lra|].
    intros h. unfold next, step, weight, over. simpl. lra. }
  assert (exists K, K = (11 * 20)%nat /\ INR K = 220) as (K & EK & RK) by (eexists; split; [reflexivity | rewrite mult_INR; simpl; lra]).
  pose proof (pow_lt 2 K ltac:(lra)) as HK. assert (Rare : 1.5 ^ T / 2 ^ K <= 0.01).
  { rewrite ET, EK, !pow_mult. unfold Rdiv. rewrite <- pow_inv, <- Rpow_mult_distr. apply Rle_trans with (0.5 ^ 20); [apply pow_incr|]; lra. }
  apply Rle_trans with (sum T (fun _ => 0.99)).
  { rewrite sum_const, RT. change (INR 1) with 1. pose proof (ln_tangent (1 * 320) (2 ^ 8) ltac:(lra) ltac:(lra)) as P.
    pose proof (ln_mono 2 (1.1 ^ 3 * 1.08 ^ 3 * 1.095 ^ 2) ltac:(lra) ltac:(lra)) as Q. rewrite !ln_mult, !ln_pow in Q by lra. rewrite ln_pow in P by lra.
    pose proof (ln_tangent 1.1 1 ltac:(lra) ltac:(lra)). pose proof (ln_tangent 1.08 1 ltac:(lra) ltac:(lra)).
    pose proof (ln_tangent 1.095 1 ltac:(lra) ltac:(lra)). rewrite ln_1 in *. simpl INR in P, Q. lra. }
  apply sum_le. intros t Ht. apply Rle_trans with (expect 1 (fun _ => 1) everything t (fun h => 1 * 1 + - / 2 ^ K * 2 ^ epochs h)).
  { rewrite (expect_lin _ _ _ t 1 (- / 2 ^ K) (fun _ => 1) (fun h => 2 ^ epochs h) _ (fun h => eq_refl)), expect_const, Mean by auto.
    pose proof (div_mono (1.5 ^ t) (1.5 ^ T) _ HK (Rle_pow 1.5 t T ltac:(lra) ltac:(lia))). lra. }
  apply expect_le; auto. intros h _. destruct (le_lt_dec K (epochs h)) as [P | P].
  - pose proof (le_div (2 ^ epochs h) (2 ^ K) 1 HK ltac:(rewrite Rmult_1_l; apply Rle_pow; auto; lra)).
    pose proof (indicator_range (~ offer_explored 1 everything h)). lra.
  - rewrite indicator_true; [pose proof (div_nonneg (2 ^ epochs h) _ (pow_le 2 _ ltac:(lra)) HK); lra|].
    intros Q. apply (Q O); auto. unfold under_explored. rewrite offers_everything. apply lt_INR in P.
    pose proof (ln_le_level 1 (S (epochs h)) (le_n 1)) as L. rewrite S_INR in L. pose proof (pos_INR (epochs h)). set (l := INR (epochs h)) in *.
    assert (Floor : forall k, 2 ^ k <= l + 1 + 1 -> INR k * ln 2 <= ln (l + 1 + 1)) by (intros k Hk; rewrite <- ln_pow by lra; apply ln_mono; auto; apply pow_lt; lra).
    destruct (Rlt_or_le l 14), (Rlt_or_le l 126); [specialize (Floor 1%nat) | lra | specialize (Floor 4%nat) | specialize (Floor 7%nat)]; simpl in Floor; lra.
Qed.

(** * The last epoch *)

Theorem not_34 : Refutations.Equation_34_is_false.
Proof.
  intros H. set (r i := if i =? 0 then 1 else 2 / 5). set (v i := if i =? 0 then 1 / 10 else 1).
  destruct (optimistic_exists 2 (fun _ => true) r (ucb 2) (no_constraint 2)) as (pol & He & Hpol).
  specialize (H 2%nat 2%nat 1%nat _ r v pol (no_limit 2) ltac:(intros [|i] _; unfold r; simpl; lra) ltac:(intros [|i] _; unfold v; simpl; lra) He Hpol).
  pose proof (proj2 (Hpol []) (Nat.eqb 0) eq_refl) as P. pose proof (proj2 (best_optimal 2 _ r v (no_constraint 2)) (fun _ => true) eq_refl) as Q.
  unfold regret, total, gap in H. set (z := revenue 2 r v (best _ _ _ _)) in *. clearbody z.
  unfold revenue, weight, over, indices, r, v in *. simpl in H, P, Q. destruct (pol [] 0%nat), (pol [] 1%nat); lra.
Qed.

Theorem not_40 : Refutations.Equation_40_is_false.
Proof.
  intros H. specialize (H 2%nat 2%nat 3%nat _ _ (fun _ => 1) everything (no_limit 2) (unit_prices 2) ltac:(intros i _; lra) ltac:(easy)
    (everything_is_algorithm1 2 ltac:(lia))). unfold total in H. simpl in H. unfold next, step, weight, over in H. simpl in H. lra.
Qed.

(** * Constants *)

Theorem not_39 : Refutations.Sums_after_39_are_false.
Proof.
  split; intros H; specialize (H 2%nat (le_n 2)); simpl in H; replace (1 + 1) with 2 in H by lra; [|pose proof ln_2_between; lra].
  rewrite sqrt_1 in H. pose proof (sqrt_sqrt 2). pose proof (sqrt_ge_1 2). assert (sqrt 2 * / sqrt 2 = 1) by (field; lra). nra.
Qed.

Theorem not_98 : Refutations.Equation_98_is_false.
Proof.
  intros H. specialize (H 2%nat 2%nat (le_n 2) ltac:(lia)). cbv zeta in H.
  replace (1 / (32 * INR 2)) with (/ 8 * / 8) in H by (simpl; field). rewrite sqrt_square in H by lra.
  destruct (earns_first 0 (/ 8) (1 / 2) ltac:(lra)) as [E1 E2]. rewrite E1, E2 in H. simpl in H. lra.
Qed.

(** * Coins that almost always pay *)

Theorem not_E_1 : Refutations.Lemma_E_1_is_false.
Proof.
  intros H. specialize (H 0.98 0.01 ltac:(lra) ltac:(lra) ltac:(lra)). replace (0.98 + 0.01) with 0.99 in H by lra. rewrite !coin_split in H by lra.
  replace (1 - 0.98) with (2 * (1 - 0.99)) in H by lra. rewrite ln_mult in H by lra. pose proof ln_2_between.
  pose proof (ln_tangent 0.98 0.99 ltac:(lra) ltac:(lra)). pose proof (ln_tangent 0.99 0.98 ltac:(lra) ltac:(lra)). lra.
Qed.

(** The player moves to the next coin after each 0, and stops at coin m. *)
Fixpoint mover (m : nat) (h : list bool) : nat :=
  match h with [] => O | true :: g => mover m g | false :: g => Nat.min (S (mover m g)) m end.

Lemma mover_range m h : (mover m h < S m)%nat.
Proof. induction h as [|[|] h]; cbn [mover]; lia. Qed.

(** If the biased coin always pays, the player stays with it, and soon gets there. *)
Lemma mover_arrives m alpha eps j t : 0 <= eps <= 1 -> alpha + eps = 1 -> (j <= m)%nat ->
  1 - 2 ^ j * (1 - eps / 2) ^ t <= of_pulls (arms alpha eps j) (mover m) t (plays (mover m) j).
Proof.
  intros He Hsum Hj. set (rho := 1 - eps / 2). assert (Hr : 0 <= rho) by (unfold rho; lra).
  set (miss s k := if k <? j then 2 ^ (j - k) * rho ^ s else if k =? j then 0 else 1).
  assert (P : forall t s f, (forall h, 1 - miss s (mover m h) <= f h) -> 1 - miss (t + s)%nat O <= of_pulls (arms alpha eps j) (mover m) t f).
  { clear t. induction t; intros s f H; [apply (H [])|]. rewrite Nat.add_succ_comm. apply IHt. intros h.
    pose proof (H (true :: h)) as Stay. pose proof (H (false :: h)) as Move. cbn [mover] in Stay, Move. pose proof (mover_range m h).
    set (k := mover m h) in *. pose proof (pow_le rho s Hr). unfold arms, miss in Stay |- *. destruct (Nat.ltb_spec k j), (Nat.eqb_spec k j); try lia.
    - replace (Nat.min (S k) m) with (S k) in Move by lia. replace (j - k)%nat with (S (j - S k)) in * by lia.
      pose proof (pow_le 2 (j - S k) ltac:(lra)). assert (1 - 2 ^ (j - S k) * rho ^ s <= f (false :: h)).
      { unfold miss in Move. destruct (Nat.ltb_spec (S k) j), (Nat.eqb_spec (S k) j); try lia; nra. }
      simpl pow in *. unfold rho at 1. nra.
    - rewrite Hsum. lra.
    - unfold miss in Move. destruct (Nat.ltb_spec (Nat.min (S k) m) j), (Nat.eqb_spec (Nat.min (S k) m) j); try lia. nra. }
  eapply Rle_trans; [|apply (P t O)].
  - unfold miss. rewrite Nat.add_0_r, Nat.sub_0_r. pose proof (pow_le rho t Hr). destruct j; simpl; lra.
  - intros h. unfold miss, plays. pose proof (pow_R1_Rle 2 (j - mover m h)).
    destruct (Nat.ltb_spec (mover m h) j), (Nat.eqb_spec (mover m h) j); simpl; lra.
Qed.

Theorem not_E_2 : Refutations.Lemma_E_2_is_false.
Proof.
  intros H. assert (exists t, t = (18 * (11 * 9))%nat /\ INR t = 1782) as (t & Et & Rt) by (eexists; split; [reflexivity | rewrite !mult_INR; simpl; lra]).
  specialize (H 12%nat 0.99 0.01 (mover 11) t ltac:(lra) ltac:(lra) ltac:(lra) (mover_range 11) (le_n 12) ltac:(rewrite (S_INR t), Rt; simpl; lra)).
  rewrite (sum_ext _ _ (fun _ => 0)), sum_const in H; [simpl in H; lra|]. intros j Hj. apply indicator_false.
  pose proof (mover_arrives 11 0.99 0.01 j t ltac:(lra) ltac:(lra) ltac:(lia)) as P. unfold plays in P.
  assert (0 <= (1 - 0.01 / 2) ^ t <= 0.38 ^ 9).
  { split; [apply pow_le; lra|]. rewrite Et, pow_mult. apply Rle_trans with (0.914 ^ (11 * 9)); [|rewrite pow_mult]; apply pow_incr; lra. }
  pose proof (Rle_pow 2 j 11 ltac:(lra) ltac:(lia)). assert (2 ^ j * (1 - 0.01 / 2) ^ t <= 2 ^ 11 * 0.38 ^ 9) by (apply Rmult_le_compat; try apply pow_le; lra). lra.
Qed.

Theorem not_5_1 : Refutations.Lemma_5_1_is_false.
Proof.
  intros H. assert (exists T, INR T = 1999980) as [T RT] by (exists (Z.to_nat 1999980); now rewrite INR_IZR_INZ, Z2Nat.id).
  specialize (H 2%nat 0.99999 (mover 1) T ltac:(lra) (mover_range 1) (le_n 2) ltac:(apply INR_le; simpl; lra)). cbv zeta in H.
  replace (INR 2 * _ / INR T) with (0.001 * 0.001) in H by (rewrite RT; simpl; lra). rewrite sqrt_square in H by lra.
  set (eps := 0.001 / 100) in *. assert (Ee : eps = 0.00001) by (unfold eps; lra). clearbody eps. specialize (H ltac:(lra)).
  assert (Each : forall j, (j < 2)%nat -> sum T (fun t => of_pulls (arms 0.99999 eps j) (mover 1) t
    (fun h => 0.99999 + eps - arms 0.99999 eps j (mover 1 h))) <= 2 * 2 ^ j).
  { intros j Hj. pose proof (pow_le 2 j ltac:(lra)). apply Rle_trans with (2 * 2 ^ j * (1 - (1 - eps / 2) ^ T)).
    2: { pose proof (pow_le (1 - eps / 2) T ltac:(lra)). nra. }
    clear H RT. induction T; [simpl; lra|]. cbn [sum pow]. pose proof (mover_arrives 1 0.99999 eps j T ltac:(lra) ltac:(lra) ltac:(lia)).
    rewrite (pulls_lin _ _ T (- eps) 0 eps (plays (mover 1) j) (plays (mover 1) j)) by (intros; unfold plays, arms; destruct (_ =? _); ring).
    subst eps. lra. }
  pose proof (Each 0%nat ltac:(lia)). pose proof (Each 1%nat ltac:(lia)). rewrite RT in H. cbn [sum INR] in H. lra.
Qed.

(** * Equation (15). The policy always offers the first of eight arms. *)

Lemma constant_calls N K v A f t : 0 < K -> forall left h,
  over_calls N K v (fun _ => A) f t left h = f A * more_calls N K v (fun _ => A) t left h.
Proof.
  intros HK. induction t; intros [|l] h; cbn [over_calls more_calls]; try ring. rewrite !draw_eq, !IHt by auto.
  rewrite (over_ext N A _ (fun i => f A * (v i * (below 0 (INR l) + more_calls N K v (fun _ => A) t l (Some i :: h))))), over_scal; [lra|].
  intros. rewrite IHt. ring.
Qed.

Theorem not_15 : Refutations.Equation_15_is_false.
Proof.
  intros H. assert (Hsize : size 8 (Nat.eqb 0) = 1) by (apply over_single; lia).
  specialize (H 8%nat 1%nat (1 / 2) (fun _ => Nat.eqb 0) 1%nat ltac:(lia) (le_n 1) (le_n 1) ltac:(lra)). cbv beta zeta in H.
  replace (INR 8 * _ / INR 1) with (2 * 2) in H by (simpl; lra). rewrite sqrt_square in H by lra.
  change (8 * 1)%nat with 8%nat in H. change (INR 1) with 1 in H. destruct (H ltac:(lra) (fun _ => Hsize) 0.001 ltac:(lra)) as [t P]. clear H.
  set (L j := more_calls 8 1 (fun i => arms (1 / 2) (2 / 100) j (i / 1)) (fun _ => Nat.eqb 0) t 1 []).
  assert (HL : forall j, 0 <= L j <= 2 * INR 1).
  { intros j. pose proof (arms_within 8 1 j (1 / 2) (2 / 100) ltac:(lra)) as Hv. split.
    - pose proof (over_calls_le 8 1 (1 / 2) (1 / 2 + 2 / 100) _ (fun _ => Nat.eqb 0) ltac:(lra) ltac:(lra) ltac:(lra) Hv (fun _ => Hsize)
        (fun _ => 0) (fun _ => 1) (fun _ => Rle_0_1) t 1%nat []) as Q. rewrite !constant_calls in Q by lra. unfold L. lra.
    - apply few_calls; intros; try lra. intros i Hi. specialize (Hv i Hi). simpl in *. lra. }
  cbn [sum] in P. rewrite !constant_calls, !over_single in P by (lia || lra).
  fold (L 0%nat) (L 1%nat) (L 2%nat) (L 3%nat) (L 4%nat) (L 5%nat) (L 6%nat) (L 7%nat) in P. clearbody L. unfold arms in P. simpl in P, HL.
  pose proof (HL 0%nat). pose proof (HL 1%nat). pose proof (HL 2%nat). pose proof (HL 3%nat).
  pose proof (HL 4%nat). pose proof (HL 5%nat). pose proof (HL 6%nat). pose proof (HL 7%nat). lra.
Qed.
