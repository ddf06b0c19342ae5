(** The audit alters each statement in one place. These tactics prove that the altered statements are false,
    so that refusing them means something. Each is given the altered statement as H. *)
From Coq Require Import Classical_Prop Znat.
From MNL Require Export Assembly.

Definition one (_ : nat) := 1.
Definition idle : policy := fun _ => empty.
Definition all : assortment := fun _ => true.
Definition anything (_ : assortment) := true.
Ltac ranges := try easy; try lia; try lra; intros ? ?; unfold one; simpl; lra.
Ltac evaluate H := unfold total, run_divergence, arms, idle, all, empty, one in H; simpl in H;
  unfold draw, next, step, revenue, geometric, weight, size, over, below in H; simpl in H.

(** * One product with r = v = 1, and a seller who offers nothing *)

Lemma single_revenue A : revenue 1 one one A = if A O then 1 / 2 else 0.
Proof. unfold revenue, weight, over, one. simpl. destruct (A O); lra. Qed.

Lemma idle_expect N v t : forall f, expect N v idle t f = f (repeat None t).
Proof.
  induction t; intros f; simpl; [easy|]. rewrite IHt. unfold next, step, weight, over, idle, empty. rewrite sum_const. field_simplify; lra.
Qed.

Lemma idle_offers h i : offers idle h i = O.
Proof. now induction h as [|[j|] h]. Qed.

Section Idle.
  Variable F : assortment -> bool.
  Hypotheses (HF : family 1 F) (Hall : F all = true).

  Lemma single_best : revenue 1 one one (best 1 F one one) = 1 / 2.
  Proof. pose proof (proj2 (best_optimal 1 F one one HF) all Hall) as P. rewrite !single_revenue in *. simpl in P. destruct best; lra. Qed.

  Lemma idle_regret T : regret 1 F one one idle T = INR T * (1 / 2).
  Proof. rewrite <- sum_const. apply sum_ext. intros. rewrite idle_expect, single_best, single_revenue. simpl. lra. Qed.

  Lemma single_gap : least_gap 1 F one one (1 / 2).
  Proof.
    unfold least_gap, gap. rewrite single_best. repeat split; [lra | exists empty | intros A _]; rewrite single_revenue.
    - split; [apply HF | simpl; lra].
    - destruct (A O); lra.
  Qed.
End Idle.

Lemma anything_family N : family N anything.
Proof. easy. Qed.

Lemma all_fits : at_most 1 1 all = true.
Proof. apply at_most_spec. unfold size, over. simpl. lra. Qed.

Lemma long_horizon : exists T, (2 <= T)%nat /\ INR T = 100 ^ 8 /\ 0 <= ln (INR T) <= 900 /\ 0 <= level 1 T <= 900.
Proof.
  assert (exists T, INR T = 100 ^ 8) as [T E].
  { exists (Z.to_nat 10000000000000000). rewrite INR_IZR_INZ, Z2Nat.id by easy. lra. }
  assert (L : ln (101 ^ 8) <= 900).
  { rewrite ln_pow by lra. pose proof (ln_tangent 101 1 ltac:(lra) Rlt_0_1) as P. rewrite ln_1 in P. simpl. lra. }
  exists T. repeat split; auto using level_nonneg.
  - apply INR_le. simpl INR at 1. lra.
  - rewrite <- ln_1. apply ln_mono; lra.
  - eapply Rle_trans; [apply ln_mono | exact L]; lra.
  - unfold level. change (INR 1) with 1. rewrite sqrt_1. eapply Rle_trans; [apply ln_mono | exact L]; lra.
Qed.

(** H bounds the regret of [idle] over the long horizon. *)
Ltac outgrown H E :=
  cbv zeta in H; rewrite idle_regret in H by (easy || apply at_most_family || apply all_fits);
  change (INR 1) with 1 in H; rewrite ?Rmult_1_l in H;
  try match type of H with context [sqrt ?x] =>
    assert (sqrt x <= 100 ^ 5) by (apply le_of_squares; [lra | rewrite sqrt_sqrt; rewrite E at 1; lra]) end; nra.
Ltac at_length finish := let T := fresh "T" in let E := fresh "E" in destruct long_horizon as (T & ? & E & ? & ?); finish T E.

Ltac not_Theorem_1 H := at_length ltac:(fun T E =>
  specialize (H 1%nat T anything one one idle ltac:(ranges) ltac:(ranges) ltac:(ranges) ltac:(ranges) ltac:(ranges)); outgrown H E).
(** H bounds the regret of [idle] in the sharp form, in which the factor of the last logarithms is d. *)
Ltac sharply_outgrown H T E d :=
  pose proof (ln_tail_le_level 1 T d ltac:(lia) ltac:(lia) ltac:(lra));
  assert (sqrt (INR T) <= 100 ^ 4) by (apply le_of_squares; rewrite ?sqrt_sqrt; lra); outgrown H E.
Ltac not_Theorem_1_sharp H := at_length ltac:(fun T E =>
  specialize (H 1%nat T anything one one idle ltac:(ranges) ltac:(ranges) ltac:(ranges) ltac:(ranges) ltac:(ranges));
  sharply_outgrown H T E 50).
Ltac not_KL_UCB_regret H := at_length ltac:(fun T E =>
  specialize (H 1%nat T anything one one idle ltac:(ranges) ltac:(ranges) ltac:(ranges) ltac:(ranges) ltac:(ranges));
  sharply_outgrown H T E 6).
(** With the constant 27, the root of c / 27 is 1. *)
Ltac band_outgrown H T E :=
  cbv zeta in H; replace (27 / 27) with 1 in H by lra; rewrite sqrt_1 in H; sharply_outgrown H T E (25 / 24 * 27).
Ltac not_Regret_in_the_band H := at_length ltac:(fun T E =>
  specialize (H 1%nat T 27 anything one one _ idle ltac:(ranges) ltac:(ranges) ltac:(ranges) ltac:(ranges) ltac:(ranges) ltac:(ranges)
    (fun l _ => formula_in_the_band 1 27 l ltac:(lia) ltac:(lra))); band_outgrown H T E).
Ltac not_Regret_from_8_up H := at_length ltac:(fun T E =>
  specialize (H 1%nat T 27 anything one one idle ltac:(ranges) ltac:(ranges) ltac:(ranges) ltac:(ranges) ltac:(ranges) ltac:(ranges));
  band_outgrown H T E).
Ltac not_Theorem_3 H := at_length ltac:(fun T E =>
  specialize (H 1%nat T anything one one idle _ ltac:(ranges) ltac:(ranges) ltac:(ranges) ltac:(ranges) ltac:(ranges)
    (single_gap _ (anything_family 1) eq_refl)); outgrown H E).
Ltac not_Corollary_6_1 H := at_length ltac:(fun T E =>
  specialize (H 1%nat 1%nat T one one idle _ ltac:(ranges) ltac:(ranges) ltac:(ranges) ltac:(ranges) ltac:(ranges)
    (single_gap _ (at_most_family 1 1) all_fits)); outgrown H E).
Ltac not_Theorem_4_repaired H := at_length ltac:(fun T E =>
  specialize (H 1%nat T 1 anything one one idle ltac:(ranges) ltac:(ranges) ltac:(ranges) ltac:(ranges) ltac:(ranges) ltac:(ranges));
  outgrown H E).

Lemma all_optimal : optimal 1 anything one one all.
Proof. split; auto. intros Q _. rewrite !single_revenue. simpl. destruct (Q O); lra. Qed.

Ltac not_Corollary_A_2 H := at_length ltac:(fun T E =>
  specialize (H 1%nat T one one idle all ltac:(ranges) ltac:(ranges) ltac:(ranges) ltac:(ranges) all_optimal);
  replace (size 1 all) with 1 in H by (unfold size, over; simpl; lra); outgrown H E).

Lemma idle_epochs T : over_epochs (fun _ => 1) (repeat None T) = INR T.
Proof. induction T; [easy|]. rewrite S_INR. simpl. lra. Qed.

Lemma idle_is_good_and_wrong g (P : nat -> R -> Prop) :
  (forall i, (i < 1)%nat -> let n := INR (offers idle g i) in 0 < n -> P i n) /\ gap 1 anything one one (idle g) <> 0.
Proof.
  split; [intros i _; rewrite idle_offers; simpl; lra|]. unfold gap. rewrite single_best, single_revenue by easy. simpl. lra.
Qed.

Ltac not_Lemma_6_2 H := at_length ltac:(fun T E =>
  specialize (H 1%nat T anything one one idle 0 1 _ (fun _ => true) (repeat None T) ltac:(ranges) ltac:(ranges) ltac:(ranges)
    ltac:(ranges) ltac:(ranges) (single_gap _ (anything_family 1) eq_refl)
    (fun g _ => idle_is_good_and_wrong g (fun i n =>
      0 <= indices (ucb 1) idle g i - one i <= 0 * sqrt (one i * level 1 (epochs g) / n) + 1 * level 1 (epochs g) / n))
    ltac:(now rewrite repeat_length));
  cbv beta iota in H; change (INR 1) with 1 in H; rewrite idle_epochs, Rmax_right, !Rmult_1_l in H by lra; lra).

Ltac not_Equation_34_repaired H :=
  specialize (H 1%nat 1 anything one one idle 1%nat ltac:(ranges)); rewrite idle_regret, idle_expect in H by easy;
  unfold over in H; simpl in H; lra.

(** A product of attraction 2 that is never offered keeps the bound 1. *)
Lemma never_offered b : ~ total 1 (fun _ => 2) idle 4 (fun h => ends_epoch 3 h * below (indices b idle h 0) 2) <= 2 / (INR 1 * INR 3).
Proof. unfold total. cbn [sum]. rewrite !idle_expect. unfold indices. simpl. destruct (below_cases 1 2); lra. Qed.

Ltac not_Lemma_4_1 H := apply (never_offered (ucb 1)), (H 1%nat 4%nat 3%nat O (fun _ => 2)); ranges.
Ltac not_KL_UCB_optimism H := apply (never_offered (kl_bound 1)), (H 1%nat 4%nat 3%nat O (fun _ => 2)); apply kl_bound_is || ranges.
Ltac not_Optimism_in_the_band H := apply (never_offered (ucb_with 8 1)), (H 1%nat 4%nat 3%nat O 8 (fun _ => 2));
  (apply formula_in_the_band; [lia | lra]) || ranges.

(** After 16 epochs, a product that did not sell in 8 of them may still have the attraction 1. Formula (10) gives (ln 17) / 4. *)
Lemma two_is_too_small : ~ in_the_band 1 2 (ucb_with 2 1) 16.
Proof.
  intros H. apply band_covers in H. specialize (H 8%nat O 1 ltac:(lia) ltac:(lra)). unfold ucb_with, level in H.
  replace (INR 0 / INR 8) with 0 in H by (simpl; lra). change (INR 1) with 1 in H.
  rewrite rate_zero, Rmult_0_l, sqrt_0, sqrt_1 in H by lra.
  replace (1 * INR 16 ^ 2) with ((1 + 1) ^ 8) in H by (simpl; lra). rewrite ln_pow in H by lra. specialize (H (Rle_refl _)).
  pose proof (ln_mono (1 * INR 16 + 1) (1.7 ^ 6 / 1.4) ltac:(simpl; lra) ltac:(simpl; lra)) as P.
  rewrite ln_quot, ln_pow in P by lra. pose proof (ln_tangent 1.7 1 ltac:(lra) Rlt_0_1) as A.
  pose proof (ln_tangent 1 1.4 Rlt_0_1 ltac:(lra)) as B. rewrite ln_1 in A, B. set (x := ln (1 * _ + 1)) in *. simpl in *. lra.
Qed.
Ltac not_Eight_is_in_the_band H := apply two_is_too_small, H; [lia|]; intros ? ? _; split; [apply Rmin_r | apply Rle_refl].

(** * Small cases *)

Lemma no_floor r M vs : (1 <= M)%nat -> within 2 0 1 r -> (forall j, attractions 2 1 (vs j)) ->
  ~ sqrt (INR 2 * INR 2 / INR 1) * 350 <= sum M (fun j => regret 2 (at_most 2 1) r (vs j) idle 2) / INR M.
Proof.
  intros HM Hr Hv H. apply INR_ge_1 in HM. pose proof (sqrt_ge_1 (INR 2 * INR 2 / INR 1) ltac:(simpl; lra)).
  enough (sum M (fun j => regret 2 (at_most 2 1) r (vs j) idle 2) / INR M <= INR 2) by (change (INR 2) with (1 + 1) in *; lra).
  apply div_le; [lra|]. rewrite Rmult_comm. apply sum_le_const. intros. apply regret_le_horizon; eauto using attractions_nonneg.
Qed.

Lemma no_seed : is_mean (fun f : unit -> R => f tt).
Proof. repeat split; auto. Qed.

Ltac not_Theorem_2 H := let r := fresh in let M := fresh in let vs := fresh in let P := fresh in
  destruct (H 2%nat 1%nat 2%nat) as (r & M & vs & ? & ? & ? & P); try lia; apply (no_floor r M vs); auto;
  apply (P unit _ (fun _ => idle) no_seed); intros; apply at_most_family.

Ltac not_Theorem_5 H := let P := fresh in
  destruct (H 1 (1 / 2) 1%nat 1%nat) as (_ & _ & _ & P); try lra; evaluate P; destruct Rlt_dec in P; [|lra];
  match type of P with _ <= exp ?x => pose proof (exp_ineq1_le (- x)); pose proof (exp_pos x);
    assert (exp x * exp (- x) = 1) by (rewrite <- exp_plus, Rplus_opp_r; apply exp_0) end; nra.

(** A sequence has one limit, so the altered limit would equal the proved one. *)
Ltac two_limits P Q := let E := fresh in pose proof (UL_sequence _ _ _ P Q) as E; rewrite ?exp_ln in E by lra; evaluate E; lra.

Ltac not_Lemma_A_1 H :=
  let at_half L := constr:(L 1%nat 1 one all O (ln (1 / 2)) ltac:(ranges) ltac:(ranges) eq_refl ltac:(apply ln_increasing; unfold one; lra)) in
  let P := at_half H in let Q := at_half Lemma_A_1 in two_limits P Q.
Ltac not_Corollary_A_1 H :=
  let mean L := constr:(proj2 (L 1%nat 1 one (fun _ => all) O [] [] ltac:(ranges) ltac:(ranges) (fun _ => eq_refl))) in
  let P := mean H in let Q := mean Corollary_A_1 in two_limits P Q.
Ltac not_Feedback_law H :=
  let nothing L := constr:(L O 2 one empty (fun _ => 1) ltac:(ranges) ltac:(ranges) ltac:(unfold size, over; simpl; lra)) in
  let P := nothing H in let Q := nothing Feedback_law in two_limits P Q.

Definition first (i : nat) := if i =? 0 then 1 else 0.

Lemma worthless_rival : optimal 2 anything first first all.
Proof. split; auto. intros Q _. unfold revenue, weight, over, first. simpl. destruct (Q O), (Q 1%nat); lra. Qed.

Ltac not_Lemma_A_3 H :=
  specialize (H 2%nat anything first first one all ltac:(ranges) ltac:(intros [|?] _; unfold first, one; simpl; lra) worthless_rival);
  unfold first in H; evaluate H; lra.
Ltac not_Lemma_A_4 H := specialize (H 1%nat (fun _ => 4) (fun _ => 0) one all ltac:(ranges) ltac:(ranges)); evaluate H; lra.
Ltac not_Equation_40_repaired H := specialize (H 1%nat 1 one (fun _ => all) 1%nat ltac:(ranges)); evaluate H; lra.
Ltac not_Corollary_C_1 H :=
  specialize (H 1%nat (fun _ => all) (1 / 2) [None] ltac:(lra)); evaluate H; unfold Rmin in H; destruct Rlt_dec, Rle_dec in H; lra.

Lemma first_epoch_explores (h : history) : (length h =? 0) = true ->
  (exists i, (i < 1)%nat /\ all i = true) /\ forall i, (i < 1)%nat -> all i = true -> under_explored 1 (fun _ => all) h i.
Proof.
  destruct h; [|easy]. split; [exists O; auto|]. intros. pose proof (level_gt_half 1 1 (le_n 1) (le_n 1)). unfold under_explored. simpl. lra.
Qed.

Ltac not_Lemma_B_1_repaired H := let M := fresh in destruct (nat_above (48 * level 1 1)) as [M ?];
  specialize (H 1%nat 1 one (fun _ => all) 1%nat M _ ltac:(lra) ltac:(ranges) ltac:(lra) first_epoch_explores); evaluate H; lra.
Ltac not_Lemma_E_3 H :=
  specialize (H O 1 one idle 1%nat 1%nat ltac:(lra) ltac:(ranges) ltac:(intros; unfold size, over; simpl; lra) (le_n 1)); evaluate H; lra.

(** H bounds the divergence of one choice, between the attractions 1/2 and 1, by 1/40. *)
Ltac half_against_one H :=
  match type of H with context [ln ?a + (0 + _ * ln ?b)] => replace a with (4 / 3) in H by lra; replace b with (2 / 3) in H by lra end;
  let P := fresh in pose proof (ln_tangent 1 (4 / 3 * (4 / 3) * (2 / 3)) ltac:(lra) ltac:(lra)) as P;
  rewrite ln_1, (ln_mult (_ * _)), (ln_mult (4 / 3)) in P by lra; lra.
Ltac not_Lemma_E_4 H := specialize (H 1%nat all (1 / 2) ltac:(lra)); unfold appeal_E in H; evaluate H; half_against_one H.
Ltac not_Lemma_E_5 H := specialize (H 1%nat (fun _ => all) 1%nat (1 / 2) ltac:(lra)); evaluate H; evaluate H; half_against_one H.

Lemma likely_coins : 1 / 10 < coin_divergence (9 / 10) (9 / 10 + 99 / 1000).
Proof.
  rewrite coin_split by lra. pose proof (ln_tangent (9 / 10 + 99 / 1000) (9 / 10) ltac:(lra) ltac:(lra)). pose proof ln_lt_2.
  pose proof (ln_mono (2 ^ 6 * (1 - (9 / 10 + 99 / 1000))) (1 - 9 / 10) ltac:(lra) ltac:(lra)) as P.
  rewrite ln_mult, ln_pow in P by lra. simpl in P. lra.
Qed.

Ltac not_Lemma_E_1_repaired H := destruct (H (9 / 10) (99 / 1000)); pose proof likely_coins; lra.
Ltac not_Lemma_E_2_repaired H :=
  specialize (H 1%nat (1 / 2) 0 (fun _ => O) O ltac:(lra) ltac:(lra) ltac:(lra) ltac:(auto) (le_n 1) ltac:(simpl; lra));
  evaluate H; destruct Rlt_dec in H; lra.
Ltac not_Lemma_5_1_repaired H :=
  specialize (H 1%nat (1 / 2) (1 / 1000) (fun _ => O) 1%nat ltac:(lra) ltac:(lra) ltac:(lra) ltac:(auto) (le_n 1) ltac:(simpl; lra));
  evaluate H; lra.
Ltac not_Lemma_E_2_randomised H :=
  specialize (H 1%nat (1 / 2) 0 O unit _ (fun _ _ => O) no_seed ltac:(lra) ltac:(lra) ltac:(lra) ltac:(auto) (le_n 1) ltac:(simpl; lra));
  simpl in H; rewrite indicator_false in H; lra.

(** * Hypotheses that are needed *)

Lemma low_at_first N pol h i : (1 <= N)%nat -> (length h <= 1)%nat -> under_explored N pol h i.
Proof.
  intros HN Hh. pose proof (level_gt_half N (S (epochs h)) HN ltac:(lia)). pose proof (offers_le_epochs pol h i). pose proof (epochs_le_length h).
  pose proof (le_INR (offers pol h i) 1 ltac:(lia)) as P. simpl in P. unfold under_explored. lra.
Qed.

(** The first product pays, so step 5 finds some product, and the first two customers meet step 8. *)
Lemma explores_at_first N F r step8 pol h : (1 <= N)%nat -> F (Nat.eqb 0) = true -> r O = 1 -> (length h <= 1)%nat ->
  algorithm3_printed N F r step8 pol -> exists A, step8 pol h A.
Proof.
  intros HN HF Hr Hh Hpol. destruct (Hpol h) as (A & [_ HA] & P & _). exists A. apply P, NNPP. intros Hno.
  specialize (HA _ HF). rewrite revenue_single, Hr, (revenue_ext N r _ empty A) in HA; auto.
  - pose proof (share_grows 0 _ (conj (Rle_refl 0) (index_positive N pol h 0 HN))). unfold revenue, over, empty in HA. rewrite sum_const in HA. lra.
  - intros i Hi. destruct (A i) eqn:E; [destruct Hno|]; eauto using low_at_first.
Qed.

Ltac not_Best_is_optimal H := now destruct (H O (fun _ => false) one one).
Ltac not_Least_gap_exists H :=
  destruct (H O anything one one empty (anything_family 0) eq_refl (gap_nonneg 0 anything one one empty (anything_family 0) eq_refl))
    as (Delta & ? & (A & _ & E) & _); unfold gap in E; evaluate E; lra.

Lemma no_room pol : ~ algorithm3 1 (at_most 1 0) one pol.
Proof.
  intros H. destruct (H []) as [(P & ([|i] & Hi & E) & _) | [P _]]; [| lia | apply (P O), low_at_first; auto].
  apply at_most_spec in P. evaluate P. rewrite E in P. lra.
Qed.

Ltac not_Any_bound_has_a_policy H := destruct (H O (fun _ => false) one (ucb 0)) as (pol & _ & P); now destruct (P []).
Ltac not_Policies_exist H := destruct (H 1%nat _ one (at_most_family 1 0)) as (_ & _ & pol & _ & P); exact (no_room pol P).
Ltac not_Printed_policies_exist H :=
  destruct (H 1%nat anything one (fun _ _ _ => False) (anything_family 1) (fun _ _ => eq_refl)) as [(pol & _ & P) _];
  now destruct (explores_at_first 1 anything one _ pol [] (le_n 1) eq_refl eq_refl (Nat.le_0_l 1) P).

Ltac not_Corollary_A_1_any_policy H :=
  destruct (proj2 (H 1%nat 1 one idle O ltac:(ranges) (le_n 1) (fun _ _ => eq_refl)) O [O]) as [_ P];
  unfold chance_after in P; evaluate P; rewrite indicator_false in P by discriminate; lra.
Ltac not_Equation_12 H :=
  specialize (H 1%nat anything one one all all (fun _ => 2) (anything_family 1) all_optimal eq_refl ltac:(ranges)); evaluate H; lra.
Ltac not_Equation_41 H :=
  destruct (H 2%nat 1 first first all ltac:(intros [|?] _; unfold first; simpl; lra) worthless_rival) as [_ P];
  specialize (P 1%nat (le_n 2) eq_refl); cbv beta in P; destruct Rle_dec as [Q|] in P; [unfold first in Q; evaluate Q; lra | discriminate P].
Ltac not_Lemma_6_1 H :=
  apply (proj2 (idle_is_good_and_wrong [] (fun _ _ => True))),
    (H 1%nat 2%nat anything one one idle 0 1 _ [] (le_n 2) (anything_family 1) (unit_prices 1) ltac:(ranges) (Rle_refl 1)
      (single_gap _ (anything_family 1) eq_refl)); [simpl; lia | simpl; intros; lra | discriminate].

(** * Tails of a single count *)

Lemma below_true x y : x < y -> below x y = 1.
Proof. destruct (below_cases x y); lra. Qed.

Lemma one_count m mu f : 0 < mu -> (forall s, 0 <= f s) -> f m = 1 -> geometric mu m <= of_counts mu (S m) 1 f.
Proof.
  intros Hmu Hf E. cbn [of_counts sum]. rewrite Nat.add_0_r, E.
  pose proof (sum_nonneg m (fun k => geometric mu k * f (k + 0)%nat) (fun k _ => Rmult_le_pos _ _ (geometric_nonneg mu k Hmu) (Hf _))). lra.
Qed.

(** P bounds the chance of an event that holds when the count is m. This leaves that it does, and that the bound is too low. *)
Ltac count_is m P := refine (Rle_not_lt _ _ (Rle_trans _ _ _ (one_count m _ _ _ _ _) P) _);
  [lra | intros; apply below_range || apply indicator_range | apply below_true || apply indicator_true | unfold geometric].

Lemma exp_minus_3 : exp (-3) < 1 / 16.
Proof.
  pose proof (ln_tangent 1.15 1 ltac:(lra) Rlt_0_1) as P. pose proof (ln_increasing 16 (1.15 ^ 20) ltac:(lra) ltac:(lra)) as Q.
  rewrite ln_pow in Q by lra. simpl INR in Q. rewrite <- (exp_ln (1 / 16)), ln_quot by lra. apply exp_increasing. rewrite ln_1 in *. lra.
Qed.

Ltac not_Equation_72 H := specialize (H 1 2 5%nat 1%nat Rlt_0_1 Rlt_0_2); count_is 4%nat H; simpl; lra.
Ltac not_Equation_74 H := pose proof (proj2 (H 1 1 4%nat 1%nat Rlt_0_1 Rlt_0_1) (Rle_refl 1)) as P; count_is 3%nat P; [simpl; lra|];
  apply Rle_lt_trans with (exp (-3)); [apply exp_mono | pose proof exp_minus_3]; simpl; lra.
Ltac not_Equation_75 H := specialize (H 1 (9 / 10) 1%nat 1%nat Rlt_0_1 ltac:(lra)); count_is O H; simpl; rewrite ?Rmult_1_l, ?Rpower_1; lra.
Ltac not_Corollary_D_1 H :=
  destruct (H 1%nat 5%nat 1%nat 3%nat 1 (le_n 1) ltac:(lia) (le_n 1) ltac:(lra)) as (_ & _ & P); count_is 2%nat P; simpl; lra.

Lemma late_epoch : exists l, (1 <= l)%nat /\ INR l = 500 /\ 24 < 48 * level 1 l <= 500.
Proof.
  assert (exists l, INR l = 500) as [l E] by (exists (Z.to_nat 500); now rewrite INR_IZR_INZ, Z2Nat.id).
  assert (Hl : (1 <= l)%nat) by (apply INR_le; simpl; lra). exists l.
  pose proof (level_gt_half 1 l (le_n 1) Hl). pose proof (threshold_below 1 l 1 ltac:(lra) ltac:(simpl; lra)). repeat split; auto; lra.
Qed.

(** A mean of 0 has no width but the last term. *)
Lemma no_width w : Rmax (sqrt 0) 0 * w = 0.
Proof. rewrite sqrt_0, Rmax_left; lra. Qed.

Ltac not_Lemma_D_1 H := destruct late_epoch as (l & Hl & E & ?);
  destruct (H 1%nat l 1%nat 1%nat 500 (le_n 1) Hl (le_n 1) ltac:(lra)) as [P _]; count_is O P; rewrite ?E; simpl; [|lra];
  replace (0 / 1) with 0 by lra; rewrite no_width, Rabs_left; lra.

(** * Events at the end of an epoch *)

Lemma epochs_unsold l : epochs (repeat None l) = l.
Proof. induction l; simpl; auto. Qed.

(** If the offers are so unattractive that l customers will probably all leave, what holds then is probable. *)
Lemma nobody_buys N v pol l d (event : history -> Prop) : nonnegative N v -> (1 <= l)%nat -> (forall h, over N (pol h) v <= d) ->
  INR l * d <= 1 / 4 -> event (repeat None l) -> 3 / 4 <= chance_at_epoch N v pol (S l) l event.
Proof.
  intros Hv Hl Hd Hld He. assert (0 <= d) by (eapply Rle_trans; [apply over_nonneg, Hv | apply (Hd [])]).
  assert (Step : forall f h, (forall g, 0 <= f g) -> (1 - d) * f (None :: h) <= next N v pol f h).
  { intros f h Hf. pose proof (weight_ge_1 N v Hv (pol h)). apply le_div; [lra|].
    pose proof (over_nonneg N (pol h) (fun i => v i * f (Some i :: h)) (fun i Hi => Rmult_le_pos _ _ (Hv i Hi) (Hf _))).
    specialize (Hf (None :: h)). specialize (Hd h). assert ((1 - d) * weight N v (pol h) <= 1) by (unfold weight in *; nra). nra. }
  assert (Run : forall t f, INR t * d <= 1 -> (forall g, 0 <= f g) -> (1 - INR t * d) * f (repeat None t) <= expect N v pol t f).
  { induction t as [|t IH]; intros f Ht Hf; [simpl; lra|]. rewrite S_INR in *. cbn [expect repeat].
    eapply Rle_trans; [|apply IH; [lra | intros; now apply next_nonneg]].
    eapply Rle_trans; [|apply Rmult_le_compat_l, Step, Hf; lra]. rewrite <- Rmult_assoc. apply Rmult_le_compat_r; auto. pose proof (pos_INR t). nra. }
  set (f h := ends_epoch l h * indicator (event h)).
  assert (Hf : forall h, 0 <= f h) by (intros h; unfold f; pose proof (indicator_range (event h)); destruct (ends_epoch_cases l h) as [-> | [-> _]]; lra).
  eapply Rle_trans; [|apply (sum_term (S l) (fun t => expect N v pol t f) l); auto using expect_ge].
  eapply Rle_trans; [|apply Run; auto; lra]. unfold f, ends_epoch. rewrite indicator_true, epochs_unsold, Nat.eqb_refl by auto.
  destruct l; [lia | cbn [repeat]; lra].
Qed.

(** P bounds the chance of an event. This leaves that it holds if nobody buys, and that the bound is under 3/4. *)
Ltac all_leave d P := refine (Rle_not_lt _ _ (Rle_trans _ _ _ (nobody_buys _ _ _ _ d _ _ _ _ _ _) P) _);
  [ranges | lia | intros; unfold over, idle, empty; simpl; lra | simpl; lra | cbv beta zeta | ].

Ltac not_Lemma_B_2_repaired H := specialize (H 1%nat 4%nat 2 3%nat O (fun _ => 2) idle ltac:(ranges) ltac:(lia) (le_n 1));
  all_leave 0 H; unfold indices; simpl; lra.
Ltac not_Lemma_4_2 H :=
  specialize (H 1%nat 4%nat 3%nat anything one one idle all (anything_family 1) ltac:(ranges) (le_n 1) ltac:(lia) all_optimal);
  all_leave 0 H; [change (indices (ucb 1) idle _) with one; rewrite !single_revenue|]; simpl; lra.
Ltac not_Lemma_A_5 H :=
  specialize (H 2%nat 4%nat 3%nat first (fun _ => 1 / 100) everything ltac:(ranges) ltac:(lia) ltac:(lia));
  all_leave (1 / 50) H; [|simpl; lra]; exists 1%nat; repeat split; [lia|];
  eapply Rlt_le_trans; [|apply (proj2 (best_optimal _ _ _ _ (no_constraint 2)) all eq_refl)]; unfold revenue, weight, over, first; simpl; lra.

(** One product of attraction a millionth is offered in 500 epochs, and is never bought. *)
Definition faint (_ : nat) := / 1000 * / 1000.

Lemma average_unsold l i : average everything (repeat None l) i = 0.
Proof.
  unfold average. replace (sales _ i) with O; [simpl; lra|]. destruct l as [|l]; [easy|]. simpl. now induction l.
Qed.

Lemma bounds_unsold l i : (1 <= l)%nat -> let u b := indices b everything (repeat None l) i in
  u (ucb 1) = 48 * level 1 l / INR l /\ u (ucb2 1) = 48 * level 1 l / INR l.
Proof.
  intros Hl. cbv zeta. unfold indices, ucb, ucb2. rewrite offers_everything, average_unsold, epochs_unsold, no_width, Rmult_0_l, sqrt_0.
  destruct (Nat.eqb_spec l 0); [lia | lra].
Qed.

Lemma faint_error u L : 24 < 48 * L <= 500 -> u O = 48 * L / 500 ->
  0 <= sqrt (L / 500) <= 1 /\ 0.04 < weight 1 faint all * (revenue 1 one u all - revenue 1 one faint all).
Proof.
  intros HL E. split; [split; [apply sqrt_pos | apply le_of_squares; rewrite ?sqrt_sqrt; lra]|].
  assert (0.045 <= (0 + 1 * u O) / (1 + (0 + u O))) by (apply le_div; lra). unfold revenue, weight, over, faint, one. simpl. lra.
Qed.

Lemma faint_attractions : attractions 1 1 faint.
Proof. intros i _. unfold faint. lra. Qed.

Lemma faint_unsold l (event : history -> Prop) p : (1 <= l)%nat -> INR l = 500 -> chance_at_epoch 1 faint everything (S l) l event <= p ->
  p < 3 / 4 -> ~ event (repeat None l).
Proof.
  intros Hl E P Hp He. apply (Rle_not_lt _ _ P), (Rlt_le_trans _ _ _ Hp), (nobody_buys 1 faint everything l (faint 0)); auto;
    unfold nonnegative, over, faint; simpl; intros; lra.
Qed.

Ltac stays_unsold Hl E P := apply (faint_unsold _ _ _ Hl E P); [rewrite E; simpl; lra|];
  cbv beta zeta; rewrite ?average_unsold, ?offers_everything, ?epochs_unsold.

Ltac not_Lemma_A_2_repaired H := destruct late_epoch as (l & Hl & E & _);
  destruct (H 1%nat (S l) l O faint everything faint_attractions Hl (le_n 1)) as [P _]; stays_unsold Hl E P;
  split; [exact Hl|]; rewrite Rmult_0_l, sqrt_0; apply Rle_ge, Rabs_pos.
Ltac not_Lemma_B_3 H := destruct late_epoch as (l & Hl & E & ?);
  destruct (H 1%nat (S l) 1 l O faint everything faint_attractions Hl (le_n 1)) as [P _]; stays_unsold Hl E P;
  split; [lra|]; rewrite no_width; apply Rle_ge, Rabs_pos.

(** The goal says that the product was offered often enough, and that the error passes the width. This leaves a bound on the width. *)
Ltac overrated E HL bound := split; [intros; rewrite offers_everything, epochs_unsold; lra|];
  rewrite E in bound; destruct (faint_error _ _ HL bound) as [? Q]; refine (Rle_lt_trans _ _ _ _ Q);
  unfold over; cbn [sum]; rewrite offers_everything, epochs_unsold, E.

Ltac not_Lemma_4_3_repaired H := destruct late_epoch as (l & Hl & E & HL); destruct (bounds_unsold l 0 Hl) as [U _];
  specialize (H 1%nat (S l) l one faint everything (unit_prices 1) faint_attractions (le_n 1) Hl); stays_unsold Hl E H; overrated E HL U;
  unfold faint, Rdiv in *; rewrite (Rmult_assoc (_ * _)), sqrt_mult_alt, sqrt_square; lra.
Ltac not_Lemma_B_5_repaired H := destruct late_epoch as (l & Hl & E & HL); destruct (bounds_unsold l 0 Hl) as [_ U];
  specialize (H 1%nat (S l) 1 l one faint everything (unit_prices 1) faint_attractions (le_n 1) Hl); stays_unsold Hl E H; overrated E HL U;
  unfold faint; rewrite sqrt_square, Rmax_left; lra.

(** * Constants *)

Ltac not_Equation_39_repaired H := destruct (H 1%nat (le_n 1)) as [_ P]; simpl in P; rewrite ln_1 in P; lra.

(** Two arms, of which the second is hidden and the first is offered. *)
Ltac wrong_arm H t :=
  specialize (H 2%nat 1%nat 1%nat (1 / 2) (1 / 50) (fun _ => Nat.eqb 0) t 1%nat (le_n 1) ltac:(lra) ltac:(lra) ltac:(lra)
    (fun _ => over_single 2 (fun _ => 1) 0 (le_S 1 1 (le_n 1)))); evaluate H; try destruct Rlt_dec in H; lra.
Ltac not_Equation_14 H := wrong_arm H 1%nat.
Ltac not_Equation_15_repaired H := wrong_arm H O.

Ltac largest_eps H := destruct (H 2%nat (1 / 5) (le_n 2) ltac:(lra)) as [_ P]; unfold appeal_E in P; evaluate P; lra.
Ltac not_Equation_97 H := largest_eps H.
Ltac not_Equation_98_repaired H := largest_eps H.

(** * Refutations of Theorem 4. The repaired algorithm meets the bound. *)

Lemma repaired_meets_bound N K T B r v : (1 <= K <= N)%nat -> (1 <= T)%nat -> within N 0 1 r -> attractions N B v -> 1 <= B ->
  exists pol, algorithm3 N (at_most N K) r pol /\ regret N (at_most N K) r v pol T <= bound4 49 280 364 B N T.
Proof.
  intros [HK HN] HT Hr Hv HB. destruct (Policies_exist N _ r (at_most_family N K)) as (_ & _ & pol & _ & Hpol).
  { intros i Hi. apply at_most_spec. unfold size. rewrite over_single by auto. now apply INR_ge_1. }
  exists pol. split; auto. apply Theorem_4_repaired; eauto using at_most_family, attractions_within. lia.
Qed.

Lemma two_attractions v0 B : 1 <= v0 < B -> attractions 2 B (fun i => if i =? 0 then v0 else B).
Proof. intros H [|i] _; simpl; lra. Qed.

Ltac repaired_wins H finish := destruct (H 49 280 364) as (T & v0 & B & HT & HB & P);
  destruct (repaired_meets_bound 2 1 T B _ _ ltac:(lia) HT (unit_prices 2) (two_attractions v0 B HB) ltac:(lra)) as (pol & Hpol & Q);
  apply (Rle_not_lt _ _ Q); finish P pol Hpol.
Ltac not_Theorem_4_fails_for_every_rule H := repaired_wins H ltac:(fun P pol Hpol => exact (P unit _ (fun _ => pol) no_seed (fun _ => Hpol))).
Ltac not_Theorem_4_fails_for_every_reading H := repaired_wins H ltac:(fun P pol Hpol => exact (P pol _ (our_reading 2 pol) Hpol)).
Ltac not_Theorem_4_is_false H := apply H; exists 49, 280, 364; intros; now apply repaired_meets_bound.

(** With two products, the least offered rule gives the last its turn in the second epoch. *)
Lemma second_turn F : ~ ignores_the_best 2 F (least_offered 2 F).
Proof.
  intros (HF & Hsingle & _ & H). destruct (least_offered_exists 2 F (prices 2) HF) as (pol & _ & Hpol).
  pose proof (fun step8 h => explores_at_first 2 F (prices 2) step8 pol h ltac:(lia) (Hsingle O ltac:(lia)) eq_refl) as Step8.
  pose proof (proj1 (H pol Hpol) O) as Now. pose proof (proj1 (H pol Hpol) 1%nat) as Next. unfold chance_after, appeal in Now, Next.
  assert (E1 : pol [] 1%nat = false) by (apply NNPP; intros ?; simpl in Now; rewrite indicator_false in Now by tauto; lra).
  assert (E0 : pol [] O = true).
  { destruct (Step8 _ [] ltac:(auto) (least_offered_allowed 2 F _ HF Hsingle pol Hpol)) as (_ & _ & ([|[|i]] & ? & ?) & _); congruence || lia. }
  assert (E : pol [None] 1%nat = true).
  { destruct (Step8 _ [None] ltac:(auto) Hpol) as [A Turn]. apply Turn; auto. split; [apply low_at_first; auto|].
    apply (proj2 HF (Nat.eqb 1)); auto. intros [|[|j]] Hj; auto; [|lia]. unfold earlier. simpl. now rewrite E0, E1. }
  evaluate Next. rewrite E0, E1, E, (indicator_false (_ /\ true = false)) in Next by easy.
  pose proof (indicator_range (O = O /\ pol [Some O] 1%nat = false)). lra.
Qed.

Ltac not_Own_products_ignores_the_best H := exact (second_turn _ H).
Ltac not_Least_offered_ignores_the_best H := exact (second_turn _ H).

(** * The other refutations. Their variants deny what follows from the repaired statements. *)

Lemma rarer N B v pol T l (P Q : history -> Prop) x c : attractions N B v -> chance_at_epoch N v pol T l Q <= 2 / x ->
  0 < x -> 2 <= c -> (forall h, P h -> Q h) -> chance_at_epoch N v pol T l P <= c / x.
Proof.
  intros Hv H Hx Hc PQ. pose proof (chance_mono N v pol T l P Q (attractions_nonneg N B v Hv) PQ). pose proof (div_mono 2 c x Hx Hc). lra.
Qed.

(** [wider] bounds the chance of a wider event. This leaves that it is wider. *)
Ltac implied_by Hv wider := let W := fresh in pose proof wider as W; apply (rarer _ _ _ _ _ _ _ _ _ _ Hv W);
  [try apply Rmult_lt_0_compat; try lra; apply lt_0_INR; lia | lra | cbv beta zeta].

Lemma best_seldom_underrated N T B l F r v pol (event : history -> Prop) : family N F -> attractions N B v -> (1 <= N)%nat -> (1 <= l)%nat ->
  algorithm3_printed N F r (any_choice N F) pol ->
  (forall h, event h -> (forall i, (i < N)%nat -> ~ under_explored N pol h i) /\
     revenue N r (indices (ucb2 N) pol h) (best N F r v) < revenue N r v (best N F r v)) ->
  chance_at_epoch N v pol T l event <= 6 / (INR N * INR l).
Proof.
  intros HF Hv HN Hl Hpol H.
  implied_by Hv (Lemma_B_4_repaired N T B l F r v pol _ HF Hv HN Hl (best_optimal N F r v HF) ltac:(eauto)).
  intros h [? ?]%H. split; [auto | lra].
Qed.

(** Without its hypothesis, the repair is refuted as the printed lemma is. *)
Ltac not_Lemma_B_4_repaired H := destruct bounds_fail as (l & v0 & B & Hl & HB & P);
  destruct (some_printed_policy 2 1 (fun _ => 1)) as (pol & _ & Hpol); destruct (P pol Hpol) as [T Q]; apply (Rlt_not_le _ _ Q);
  pose proof (two_attractions v0 B HB) as Hv;
  implied_by Hv (H 2%nat T B l _ (fun _ => 1) _ pol _ (at_most_family 2 1) Hv (le_S 1 1 (le_n 1)) Hl
    (best_optimal 2 _ _ _ (at_most_family 2 1)) ltac:(right; eexists; exact Hpol)); intros ? (_ & _ & ?); lra.
Ltac not_Lemmas_B_2_and_B_4_fail_for_every_rule H := destruct H as (l & v0 & B & Hl & HB & P);
  destruct (some_printed_policy 2 1 (fun _ => 1)) as (pol & _ & Hpol); destruct (P pol Hpol) as [T Q]; apply (Rlt_not_le _ _ Q);
  apply (best_seldom_underrated 2 T B l _ _ _ pol _ (at_most_family 2 1) (two_attractions v0 B HB) (le_S 1 1 (le_n 1)) Hl Hpol);
  intros ? (? & _ & ?); now split.
Ltac not_Lemma_B_4_is_false H := apply H; intros N K T B l F r v pol E ? ? ? ? ? ?;
  pose proof (at_most_family N K) as HF; rewrite <- E in HF; now apply (best_seldom_underrated N T B l F r).
Ltac not_Lemma_B_2_is_false H := apply H; intros N K T B l i F r v pol _ _ Hv Hl Hi _ _;
  implied_by Hv (Lemma_B_2_repaired N T B l i v pol Hv Hl Hi); intros ? [? ?]; split; lra.
Ltac not_Lemma_4_3_is_false H := apply H; exists 11, 66, O; split; [lia|]; intros N K T l F r v pol _ Hr Hv HN Hl _ _;
  implied_by Hv (Lemma_4_3_repaired N T l r v pol Hr Hv HN Hl); intros h P; split; [intros i Hi _; apply (P i Hi)|];
  refine (Rle_lt_trans _ _ _ _ (proj2 (proj2 (P O HN)))); apply over_le; intros i Hi _; destruct (Hv i Hi);
  unfold Rdiv; rewrite (Rmult_assoc (v i)), (sqrt_mult_alt (v i)); lra.
Ltac not_Lemma_B_5_is_false H := apply H; exists 21, 84, O; split; [lia|]; intros N K T B l F r v pol _ Hr Hv HN Hl _ _ _;
  implied_by Hv (Lemma_B_5_repaired N T B l r v pol Hr Hv HN Hl); intros h P; split; [intros i Hi _; apply (P i Hi) | apply (P O HN)].
Ltac not_Lemma_A_2_is_false H := apply H; intros N K T l i F r v pol _ _ Hv Hl Hi _ _;
  implied_by Hv (proj1 (Lemma_A_2_repaired N T l i v pol Hv Hl Hi)); intros h [Hn P]; split; [exact (INR_lt 0 _ Hn)|];
  replace (average pol h i * _) with (48 * average pol h i * level N l / INR (offers pol h i)) by (unfold Rdiv; ring); lra.

Lemma round_up x : 0 <= x -> exists n, x <= INR n <= x + 1.
Proof.
  intros Hx. destruct (archimed x). exists (Z.to_nat (up x)). rewrite INR_IZR_INZ, Z2Nat.id by (apply le_IZR; lra). lra.
Qed.

Lemma printed_exploration N T B F r v pol : attractions N B v -> 1 <= B -> algorithm3_printed N F r (any_choice N F) pol ->
  total N v pol T (fun h => indicator (~ offer_explored N pol h)) <= INR N * (B + 1) * (48 * level N T + 1).
Proof.
  intros Hv HB Hpol. destruct (round_up (48 * level N T)) as (M & Hlow & Hhigh); [pose proof (level_nonneg N T); lra|].
  apply Rle_trans with (INR N * (B + 1) * INR M); [|apply Rmult_le_compat_l; auto; apply Rmult_le_pos; [apply pos_INR | lra]].
  set (exploring h := if ClassicalDedekindReals.sig_not_dec (~ offer_explored N pol h) then true else false).
  eapply Rle_trans; [|apply (Lemma_B_1_repaired N B v pol T M exploring); auto using attractions_within]; unfold exploring.
  - apply total_le; [now apply (attractions_nonneg N B)|]. intros h _. unfold indicator. destruct ClassicalDedekindReals.sig_not_dec; lra.
  - intros h. destruct ClassicalDedekindReals.sig_not_dec as [P|]; [intros _ | easy]. destruct (Hpol h) as (A & _ & Step8 & Step9).
    apply Step8, NNPP. intros Hno. apply P. intros Q. apply Q. intros i Hi Hin Hi_low. rewrite (Step9 Hno) in Hin. eauto.
Qed.

Ltac not_Lemma_B_1_is_false H := apply H; intros N K T B F r v pol _ _ Hv HB _ _ _; exact (printed_exploration N T B F r v pol Hv HB).
Ltac not_Equation_34_is_false H := apply H; intros; now apply (Equation_34_repaired _ 1), attractions_within.
Ltac not_Equation_40_is_false H := apply H; intros; now apply (Equation_40_repaired _ 1), attractions_within.
Ltac not_Sums_after_39_are_false H := apply (proj2 H); intros n ?; apply (Equation_39_repaired n); lia.

Lemma small_eps T : (1 <= T)%nat -> 0 < sqrt (1 / (32 * INR T)) <= 1 / 5.
Proof.
  intros HT%INR_ge_1. assert (0 < 1 / (32 * INR T)) by (apply Rdiv_lt_0_compat; lra). split; [now apply sqrt_lt_R0|].
  apply le_of_squares; [lra|]. rewrite sqrt_sqrt by lra. apply div_le; lra.
Qed.

Ltac not_Equation_98_is_false H := apply H; intros N T HN HT; exact (proj2 (Equation_98_repaired N _ HN (small_eps T HT))).
Ltac not_Lemma_E_1_is_false H := apply H; intros alpha eps Ha He Hsum; left;
  apply (Rle_trans _ _ _ (proj1 (Lemma_E_1_repaired alpha eps Ha (Rlt_le _ _ He) Hsum))), div_mono; nra.
Ltac not_Lemma_E_2_is_false H := apply H; intros N alpha eps player t Ha He Hsum Hplayer HN Ht; rewrite S_INR in Ht;
  pose proof (pow2_ge_0 eps);
  exact (Lemma_E_2_randomised N alpha eps t unit _ (fun _ => player) no_seed Ha ltac:(lra) Hsum (fun _ => Hplayer) HN ltac:(lra)).

Lemma printed_eps N alpha T : 0 < alpha -> (1 <= T)%nat -> let eps := sqrt (INR N * alpha / INR T) / 100 in
  0 <= eps /\ INR T * (10000 * eps ^ 2) <= INR N * alpha.
Proof.
  intros Ha HT%INR_ge_1. cbv zeta. set (x := _ / INR T). assert (E : x * INR T = INR N * alpha) by (unfold x; field; lra).
  pose proof (pos_INR N). pose proof (sqrt_pos x). rewrite <- (sqrt_sqrt x) in E by (apply div_nonneg; nra). lra.
Qed.

Ltac not_Lemma_5_1_is_false H := apply H; cbv zeta; intros N alpha player T [Ha _] Hplayer HN HT Hsum;
  destruct (printed_eps N alpha T Ha HT) as [He Hlimit]; exact (Lemma_5_1_repaired N alpha _ player T Ha He Hsum Hplayer HN Hlimit).
Ltac not_Equation_15_is_false H := apply H; cbv beta zeta; intros N K alpha pol T _ HK HT Ha Hsum Hsize slack ?; exists T;
  eapply Rle_trans; [apply sum_le; intros j _;
    exact (Equation_15_repaired N K j alpha _ pol T T HK (Rlt_le _ _ Ha) (proj1 (printed_eps N alpha T Ha HT)) Hsum Hsize) | cbv beta; lra].

Ltac not_Lemma_A_4_is_false H := apply H; cbv zeta; intros N K l F r v pol _ Hr Hv _ _ Hu;
  apply Lemma_A_4; [exact Hr | intros i Hi; exact (conj (Rlt_le _ _ (proj1 (Hv i Hi))) (Hu i Hi))].

(** Both variants give the mean of [Mean_is_biased] a second limit, which is 1. *)
Ltac second_limit limit_for := let pol := fresh "pol" in let Hpol := fresh "Hpol" in
  destruct (optimistic_exists 2 (fun _ => true) close_prices (ucb 2) (no_constraint 2)) as (pol & _ & Hpol);
  let P := limit_for pol Hpol in pose proof (UL_sequence _ _ _ (Mean_is_biased pol Hpol) P); cbv beta in *; lra.
Ltac not_Mean_is_biased H := second_limit ltac:(fun pol Hpol => constr:(H pol Hpol)).
Ltac not_Mean_on_a_fixed_schedule H := second_limit ltac:(fun pol Hpol =>
  constr:(proj2 (H 2%nat 1 (fun _ => 1) pol 2%nat 1%nat (unit_prices 2) (le_S 1 1 (le_n 1)) (le_n 2)) 1%nat (le_n 1))).
