(** The audit alters each statement about the source in one place. These tactics prove that the altered statements
    are false. Each is given the altered statement as H. *)
From MNL Require Export SourceAssembly.

Definition a_world (is_exact : bool) : World := {| fuel := 4; exact := is_exact; foreign := fun _ _ => Error |}.
#[local] Instance exactly : World := a_world true.
Definition ones (_ : nat) := 1.

Lemma small_shelf is_exact N K r : (1 <= N <= 2)%nat -> (forall i, 0 <= r i) ->
  @setting (a_world is_exact) N (at_most N K) List r (@py_new_cardinality (a_world is_exact))@[int K] Nothing Nothing.
Proof. intros H Hr. apply shelf_setting; [easy | apply (Nat.pow_le_mono_r 2 N 2); lia | easy]. Qed.
Definition one_product is_exact K := small_shelf is_exact 1 K ones (conj (le_n 1) (le_S 1 1 (le_n 1))) (fun _ => Rle_0_1).

Lemma only_product K A : at_most 1 K A = negb (A O) || (1 <=? K).
Proof.
  apply eq_true_iff_eq. rewrite at_most_spec. unfold size, over. pose proof (pos_INR K).
  destruct K; [|rewrite S_INR in *; pose proof (pos_INR K)]; simpl; destruct (A O); simpl; split; (easy || lra).
Qed.

(** * The formulas *)

Lemma not_49 : ~ py_default_scale@[int 1; int 1] = Real (49 * level 1 1).
Proof. rewrite Scale_of_the_source by easy. intros [= E]. pose proof (level_gt_half 1 1 (le_n 1) (le_n 1)). lra. Qed.
Ltac not_Scale_of_the_source H := exact (not_49 (H exactly 1%nat 1%nat (le_n 1))).

Lemma mean_of_four (i : nat) : 0 <= 4 /\ (1 <= 1)%nat.
Proof. split; [lra | easy]. Qed.
Lemma bounds_differ : vector Array 1 (fun _ => ucb2 1 1%nat 1%nat 4) <> vector Array 1 (fun _ => ucb 1 1%nat 1%nat 4).
Proof.
  intros [= E]. pose proof (level_gt_half 1 1 (le_n 1) (le_n 1)). unfold ucb, ucb2 in E. simpl INR in E. rewrite sqrt_mult in E by lra.
  pose proof (sqrt_lt_R0 (48 * level 1 1 / 1) ltac:(lra)). pose proof (Rmax_r (sqrt 4) 4). pose proof (sqrt_less 4 ltac:(lra) ltac:(lra)). nra.
Qed.
Ltac not_Bounds_of_the_source H := exact (bounds_differ (eq_trans
  (eq_sym (proj2 (Bounds_of_the_source exactly 1%nat 1%nat _ _ mean_of_four))) (proj2 (H exactly 1%nat 1%nat _ _ mean_of_four)))).

(** * The constraints. An object cannot stand for two families that differ on the only product. *)

Lemma two_families F G given : stands_for 1 F given -> stands_for 1 G given -> F (set_of [O]) = false -> G (set_of [O]) = true -> False.
Proof.
  intros (_ & _ & _ & HF) (_ & _ & _ & HG). pose proof (members_distinct 1 (fun _ => true)) as D.
  destruct (HF _ D) as [E _], (HG _ D) as [E' _]. cbn [filter seq] in *. congruence.
Qed.
Ltac not_Limits_on_size_keep_the_contract H :=
  exact (two_families _ _ _ (@cardinality exactly 1 0 (le_n 1)) (proj2 (proj2 (H exactly 1%nat O (le_n 1)))) (only_product 0 _) (only_product 1 _)).

Lemma no_groups : distinct_products 1 (concat []).
Proof. split; [constructor | easy]. Qed.
Ltac not_Partition_keeps_the_contract H := let without_groups P :=
    constr:(P exactly 1%nat List (@nil (list nat)) (@nil nat) (Some O) (le_n 1) ltac:(discriminate) no_groups eq_refl) in
  let right := without_groups Partition_keeps_the_contract in let wrong := without_groups H in
  exact (two_families _ _ _ right wrong (only_product 0 _) eq_refl).

(** * The best offer *)

Lemma ones_valid : valid 1 List ones.
Proof. repeat split; [easy | discriminate | intros; apply Rle_0_1]. Qed.
Lemma three_is_positive : is_positive (Real 3) = true.
Proof. condition. Qed.
Ltac weight_of_three P := constr:(P exactly 1%nat _ List List ones ones (Real 3) _ (le_S _ _ (le_S _ _ (le_n 2)))
  ones_valid ones_valid three_is_positive (proj1 (proj2 (proj2 (@cardinality exactly 1 1 (le_n 1)))))).
Lemma weight_matters A B : Real (earnings 1 ones ones 3 A) = Real (earnings 1 ones ones 1 B) ->
  ~ (1 - allowance) * earnings 1 ones ones 3 (fun _ => true) <= earnings 1 ones ones 3 A.
Proof. intros [= E]. revert E. unfold earnings, over, ones, allowance. simpl. destruct (A O), (B O); lra. Qed.
Ltac not_Best_assortment_is_optimal H :=
  let right := weight_of_three Best_assortment_is_optimal in let wrong := weight_of_three H in
  destruct right as (A & _ & EA & _ & HA), wrong as (B & _ & EB & _);
  exact (weight_matters A B (eq_trans (eq_sym EA) EB) (HA (fun _ => true) (only_product 1 _))).

(** * The policies. With no room on the shelf, nothing can be explored. *)

Lemma no_exploring p : ~ exists pol, runs 1 p pol /\ algorithm3 1 (at_most 1 0) ones pol.
Proof.
  intros (pol & _ & H). destruct (H []) as [(HF & ([|i] & Hi & E) & _) | [Hall _]]; [now rewrite only_product, E in HF | lia |].
  apply (Hall O (le_n 1)). unfold under_explored. simpl. pose proof (level_gt_half 1 1 (le_n 1) (le_n 1)). lra.
Qed.
Ltac no_room H := constr:(H exactly _ _ _ _ _ _ _ eq_refl (one_product true 0)).
Ltac not_UCB_is_algorithm_1 H := let P := no_room H in exact (no_exploring _ P).
Ltac not_Explore_all_is_algorithm_3_repaired H := not_UCB_is_algorithm_1 H.
Ltac not_GeneralUCB_is_algorithm_3_as_printed H := let P := no_room H in
  destruct P as (pol & Hruns & _ & Hpol); exact (no_exploring _ (ex_intro _ pol (conj Hruns Hpol))).

Lemma nothing_beats_the_best A : ~ (1 + @allowance (a_world false)) * revenue 1 ones ones (fun _ => true) <= revenue 1 ones ones A.
Proof. unfold revenue, weight, over, ones, allowance. simpl. destruct (A O); lra. Qed.
Ltac not_UCB_on_either_path H := destruct (H (a_world false) _ _ _ _ _ _ _ _ three_is_positive (one_product false 1)) as (pol & _ & P);
  exact (nothing_beats_the_best (pol []) (proj2 (P []) (fun _ => true) (only_product 1 _))).
Ltac not_GeneralUCB_on_either_path H := destruct (H (a_world false) _ _ _ _ _ _ _ _ true three_is_positive (one_product false 1)) as (pol & _ & P);
  destruct (P []) as (A & [_ Hbest] & _); exact (nothing_beats_the_best A (Hbest (fun _ => true) (only_product 1 _))).

(** * Regret *)

Definition dear (i : nat) := if i =? 0 then 20000 else 10000.
Definition second (i : nat) := if i =? 0 then 0 else 1.
Lemma dear_shelf : setting 2 (at_most 2 1) List dear py_new_cardinality@[int 1] Nothing Nothing.
Proof. apply (small_shelf true); [lia | intros [|i]; unfold dear; simpl; lra]. Qed.
Lemma second_within : within 2 0 1 second.
Proof. intros [|i] _; unfold second; simpl; lra. Qed.
Lemma each_fits i : (i < 2)%nat -> at_most 2 1 (Nat.eqb i) = true.
Proof. intros. apply at_most_spec. unfold size, over. destruct i as [|[|i]]; simpl; lra. Qed.

(** The first customer is offered the dearer product, which nobody buys. *)
Lemma dear_regret : let g := ln (INR 2 * INR 1) in
  ~ regret 2 (at_most 2 1) dear second (policy_of py_new_ucb@[vector List 2 dear; py_new_cardinality@[int 1]; Nothing; Nothing]) 1
    <= 32 * sqrt (INR 2 * INR 1 * g) + 564 * INR 2 * g ^ 2.
Proof.
  intros g. destruct (UCB_is_algorithm_1 exactly _ _ _ _ _ _ _ eq_refl dear_shelf) as (pol & Hruns & H).
  rewrite (same_regret _ _ _ _ _ _ _ Hruns). destruct (H []) as [Hfits%at_most_spec Hbest]. specialize (Hbest _ (each_fits O ltac:(lia))).
  pose proof (proj2 (best_optimal 2 _ dear second (at_most_family 2 1)) _ (each_fits 1 ltac:(lia))) as Htop.
  assert (0 <= g <= 1).
  { unfold g. replace (INR 2 * INR 1) with 2 by (simpl; lra). pose proof (ln_tangent 2 1). pose proof (ln_mono 1 2). rewrite ln_1 in *. lra. }
  assert (sqrt (INR 2 * INR 1 * g) <= 2) by (apply le_of_squares; rewrite ?sqrt_sqrt; simpl; lra).
  unfold regret. cbn [sum expect]. set (top := revenue _ _ _ (best _ _ _ _)) in *. set (root := sqrt _) in *. clearbody top root g.
  revert Hfits Hbest Htop. unfold size, revenue, weight, over, indices, dear, second. simpl. destruct (pol [] O), (pol [] 1%nat); nra.
Qed.
Ltac not_Theorem_1_of_the_source H := exact (dear_regret (H exactly _ _ _ _ _ _ _ _ _ _ eq_refl dear_shelf (le_n 1) second_within eq_refl)).

Definition level_shelf := small_shelf true 2 1 (fun _ => 1) (conj (le_S 1 1 (le_n 1)) (le_n 2)) (fun _ => Rle_0_1).
Lemma ones_within : within 2 0 1 (fun _ => 1).
Proof. intros i _. lra. Qed.
Ltac clash fails meets := destruct (fails exactly 49 280 364 _ eq_refl (le_n 4) eq_refl) as (T & B & v & HT & HB & Hv & P);
  exact (Rlt_not_le _ _ P (meets exactly _ T B _ _ _ v _ _ _ _ eq_refl level_shelf each_fits HT HB ones_within (Assembly.attractions_within _ _ _ Hv) eq_refl)).
Ltac not_Theorem_4_of_the_repaired_source H := clash Theorem_4_fails_of_the_printed_source H.
Ltac not_Theorem_4_fails_of_the_printed_source H := clash H Theorem_4_of_the_repaired_source.
