(** The audit alters each statement in one place. These tactics prove that the altered statements are false,
    so that refusing them means something. Each is given the altered statement as H. *)
From Coq Require Import Znat.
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
Ltac not_KL_UCB_regret H := at_length ltac:(fun T E =>
  specialize (H 1%nat T anything one one idle ltac:(ranges) ltac:(ranges) ltac:(ranges) ltac:(ranges) ltac:(ranges));
  pose proof (ln_tail_le_level 1 T 6 ltac:(lia) ltac:(lia) ltac:(lra));
  assert (sqrt (INR T) <= 100 ^ 4) by (apply le_of_squares; rewrite ?sqrt_sqrt; lra); outgrown H E).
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

Ltac not_Lemma_E_5 H :=
  specialize (H 1%nat (fun _ => all) 1%nat (1 / 2) ltac:(lra)); evaluate H; evaluate H;
  match type of H with context [ln ?a + (0 + _ * ln ?b)] => replace a with (4 / 3) in H by lra; replace b with (2 / 3) in H by lra end;
  let P := fresh in pose proof (ln_tangent 1 (4 / 3 * (4 / 3) * (2 / 3)) ltac:(lra) ltac:(lra)) as P;
  rewrite ln_1, (ln_mult (_ * _)), (ln_mult (4 / 3)) in P by lra; lra.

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
