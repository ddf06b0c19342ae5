(** A proof of each statement, under its own name. Most only name a result; some add an edge case. *)
From MNL Require Export Algorithm3 EdgeCases EpochLaw Chernoff AtEpochEnds Unconstrained Reduction Divergence Arms.
From MNL Require Export Witnesses ForEver Bias.
From MNL Require Statements Refutations.

Lemma attractions_within N B v : attractions N B v -> within N 0 B v.
Proof. intros H i Hi. specialize (H i Hi). lra. Qed.

Lemma within_nonneg N B v : within N 0 B v -> nonnegative N v.
Proof. intros H i Hi. now apply H. Qed.
#[local] Hint Resolve within_nonneg : core.

Theorem Theorem_1 : Statements.Theorem_1.
Proof. red.
  intros N T F r v pol HN HT HF Hr Hv Hpol g. destruct (le_lt_dec 2 (N * T)).
  { apply (allow_zeros N 1); auto; [lra|]. intros. now apply theorem1. }
  assert (N = 1 /\ T = 1)%nat as [-> ->] by nia. unfold g. simpl INR. rewrite Rmult_1_l, ln_1, Rmult_0_r, sqrt_0.
  eapply Rle_trans; [apply regret_single; [auto | intros i Hi; now apply Hv |] | lra].
  pose proof (proj2 (Hpol []) _ (proj1 (best_optimal 1 F r v HF))) as P.
  generalize dependent (best 1 F r v). intros A P. unfold revenue, weight, over, indices in P. simpl in P.
  destruct (pol [] O); [now left | right]. intros E. rewrite E in P. lra.
Qed.

Theorem Theorem_1_sharp : Statements.Theorem_1_sharp.
Proof. red. intros. apply (allow_zeros N 1); auto; [lra|]. intros. now apply theorem1_sharp. Qed.

Theorem Theorem_2 : Statements.Theorem_2.
Proof. exact theorem2_randomised. Qed.

Theorem Theorem_3 : Statements.Theorem_3.
Proof. red. intros * ? ? ? ? ? HD ?. apply theorem3; eauto using least_gap_range, attractions_nonneg. exact (proj2 (proj2 HD)). Qed.

Theorem Corollary_6_1 : Statements.Corollary_6_1.
Proof. red.
  intros * ? ? ? ? ? HD ?. apply corollary6_1; eauto using least_gap_range, attractions_nonneg, at_most_family, INR_ge_1.
  - intros A. apply at_most_spec.
  - exact (proj2 (proj2 HD)).
Qed.

Theorem Theorem_4_repaired : Statements.Theorem_4_repaired.
Proof. red.
  intros N T B F r v pol HN HT HB HF Hr Hv Hpol g. destruct (le_lt_dec 2 (N * T)).
  { apply (allow_zeros N B); auto; [lra|]. intros. now apply theorem4. }
  assert (N = 1 /\ T = 1)%nat as [-> ->] by nia. unfold g. simpl INR. rewrite Rmult_1_l, ln_1, !Rmult_0_r, sqrt_0.
  eapply Rle_trans; [apply regret_single; [auto | intros i Hi; now apply Hv | left] | lra].
  destruct (Hpol []) as [(_ & ([|i] & Hi & Hin) & _) | [H _]]; [auto | lia |].
  destruct (H O ltac:(lia)). unfold under_explored. simpl. pose proof (level_gt_half 1 1 HN HT). lra.
Qed.

Theorem Theorem_5 : Statements.Theorem_5.
Proof. red. intros. repeat split; [apply upper_tail, case_1a | apply upper_tail, case_1b | apply lower_tail, case_2a | apply lower_tail, case_2b]; auto. Qed.

Theorem Corollary_A_2 : Statements.Corollary_A_2.
Proof. red.
  intros N T r v pol A HN HT Hr Hv HA Hpol. destruct (le_lt_dec 2 (N * T)); [now apply corollaryA2|].
  pose proof (Theorem_1 N T (fun _ => true) r v pol HN HT ltac:(easy) Hr ltac:(intros i Hi; specialize (Hv i Hi); lra) Hpol) as P.
  assert (N = 1 /\ T = 1)%nat as [-> ->] by nia. cbv zeta in *. change (INR 1) with 1 in *.
  rewrite (Rmult_1_l 1), ln_1, !Rmult_0_r, sqrt_0 in *. lra.
Qed.

Theorem KL_UCB_regret : Statements.KL_UCB_regret.
Proof. red.
  intros * ? ? ? ? ? (b & Hb & Hpol). rewrite (kl_bound_unique N b Hb) in Hpol.
  apply (allow_zeros N 1); auto; [lra|]. intros. now apply kl_regret.
Qed.

Theorem Regret_in_the_band : Statements.Regret_in_the_band.
Proof. red. intros. apply (allow_zeros N 1); auto; [lra|]. intros. now apply (band_regret N T c F r w b). Qed.

Theorem Optimism_in_the_band : Statements.Optimism_in_the_band.
Proof. red. intros. apply seldom_too_low; eauto using band_covers. Qed.

Theorem Eight_is_in_the_band : Statements.Eight_is_in_the_band.
Proof. exact above_8_in_the_band. Qed.

Theorem Regret_from_8_up : Statements.Regret_from_8_up.
Proof. red. intros. apply (Regret_in_the_band N T c F r v (ucb_with c N)); auto using formula_in_the_band. lra. Qed.

Theorem Any_bound_has_a_policy : Statements.Any_bound_has_a_policy.
Proof. exact optimistic_exists. Qed.

Theorem Best_is_optimal : Statements.Best_is_optimal.
Proof. exact best_optimal. Qed.

Theorem Least_gap_exists : Statements.Least_gap_exists.
Proof. exact least_gap_exists. Qed.

Theorem Policies_exist : Statements.Policies_exist.
Proof. red.
  intros N F r HF. repeat split; [now apply optimistic_exists | | now apply algorithm3_exists].
  destruct (optimistic_exists N F r (kl_bound N) HF) as (pol & ? & ?). exists pol. split; auto.
  exists (kl_bound N). auto using kl_bound_is.
Qed.

Theorem Lemma_A_1 : Statements.Lemma_A_1.
Proof. red.
  intros * Hv Hi HA H. destruct (Hv i Hi). apply generating_function; eauto using attractions_nonneg; [left; apply exp_pos|].
  apply exp_increasing in H. rewrite exp_ln in H by (apply Rdiv_lt_0_compat; lra).
  assert (v i * ((1 + v i) / v i) = 1 + v i) by (field; lra). nra.
Qed.

Theorem Corollary_A_1 : Statements.Corollary_A_1.
Proof. red. split; [apply independent_counts | apply unbiased]; eauto. Qed.

Theorem Lemma_4_1 : Statements.Lemma_4_1.
Proof. red. split; [apply seldom_too_low, (tight_covers _ _ 11 66) | apply seldom_too_high]; auto; apply ucb_tight; lia. Qed.

Theorem KL_UCB_optimism : Statements.KL_UCB_optimism.
Proof. red. intros. rewrite (kl_bound_unique N b) by auto. apply seldom_too_low; auto using kl_covers. Qed.

Theorem Lemma_A_3 : Statements.Lemma_A_3.
Proof. exact monotone. Qed.

Theorem Lemma_A_4 : Statements.Lemma_A_4.
Proof. exact lipschitz. Qed.

Theorem Equation_34_repaired : Statements.Equation_34_repaired.
Proof. red. intros. apply regret_by_epochs. eauto. Qed.

Theorem Equation_40_repaired : Statements.Equation_40_repaired.
Proof. red. intros. apply counts_within_horizon. eauto. Qed.

Theorem Corollary_C_1 : Statements.Corollary_C_1.
Proof. red.
  intros. apply (few_short_epochs N pol); auto. intros g _. eapply Rle_trans; [apply Rmin_r|].
  apply over_le. intros. rewrite S_INR. lra.
Qed.

Theorem Lemma_B_1_repaired : Statements.Lemma_B_1_repaired.
Proof. exact short_exploration. Qed.

Theorem Lemma_6_2 : Statements.Lemma_6_2.
Proof. red. intros. now apply (few_good_mistakes N T F r v pol). Qed.

Theorem Feedback_law : Statements.Feedback_law.
Proof. exact feedback_law. Qed.

Theorem Lemma_E_3 : Statements.Lemma_E_3.
Proof. red. intros * HK Hv Hpol HT. pose proof (few_calls N K v pol HK Hv Hpol t T []). apply INR_ge_1 in HT. lra. Qed.

Theorem Lemma_E_5 : Statements.Lemma_E_5.
Proof. red. intros. eapply Rle_trans; [apply one_biased_product; lra|]. pose proof (pos_INR T). pose proof (pow2_ge_0 eps). nra. Qed.

Theorem Lemma_E_1_repaired : Statements.Lemma_E_1_repaired.
Proof. exact close_coins. Qed.

Theorem Lemma_E_2_repaired : Statements.Lemma_E_2_repaired.
Proof. red. intros. now apply hidden_coin. Qed.

Theorem Lemma_5_1_repaired : Statements.Lemma_5_1_repaired.
Proof. red. intros. now apply arms_regret. Qed.

Theorem Lemma_A_2_repaired : Statements.Lemma_A_2_repaired.
Proof. exact lemma_A_2. Qed.

Theorem Lemma_B_3 : Statements.Lemma_B_3.
Proof. exact lemma_B_3. Qed.

Theorem Corollary_D_1 : Statements.Corollary_D_1.
Proof. exact corollary_D_1. Qed.

Theorem Lemma_D_1 : Statements.Lemma_D_1.
Proof. exact lemma_D_1. Qed.

Theorem Lemma_B_2_repaired : Statements.Lemma_B_2_repaired.
Proof. exact lemma_B_2. Qed.

Theorem Lemma_B_4_repaired : Statements.Lemma_B_4_repaired.
Proof. exact lemma_B_4. Qed.

Theorem Lemma_B_5_repaired : Statements.Lemma_B_5_repaired.
Proof. exact lemma_B_5. Qed.

Theorem Lemma_4_2 : Statements.Lemma_4_2.
Proof. exact lemma_4_2. Qed.

Theorem Lemma_4_3_repaired : Statements.Lemma_4_3_repaired.
Proof. exact lemma_4_3. Qed.

Theorem Lemma_A_5 : Statements.Lemma_A_5.
Proof. exact lemma_A_5. Qed.

Theorem Corollary_A_1_any_policy : Statements.Corollary_A_1_any_policy.
Proof. exact corollary_A_1. Qed.

Theorem Mean_on_a_fixed_schedule : Statements.Mean_on_a_fixed_schedule.
Proof. red. split; [apply sales_match_offers | intros; apply fixed_schedule with n]; eauto. Qed.

Theorem Equation_14 : Statements.Equation_14.
Proof. exact equation_14. Qed.

Theorem Equation_15_repaired : Statements.Equation_15_repaired.
Proof. exact equation_15. Qed.

Theorem Lemma_E_2_randomised : Statements.Lemma_E_2_randomised.
Proof. exact lemma_E_2. Qed.

Theorem Lemma_E_4 : Statements.Lemma_E_4.
Proof. exact lemma_E_4. Qed.

Theorem Equation_97 : Statements.Equation_97.
Proof. exact equation_97. Qed.

Theorem Equation_98_repaired : Statements.Equation_98_repaired.
Proof. exact equation_98. Qed.

Theorem Equation_12 : Statements.Equation_12.
Proof. exact equation_12. Qed.

Theorem Equation_41 : Statements.Equation_41.
Proof. exact equation_41. Qed.

Theorem Lemma_6_1 : Statements.Lemma_6_1.
Proof. exact lemma_6_1. Qed.

Theorem Equation_39_repaired : Statements.Equation_39_repaired.
Proof. exact equation_39. Qed.

Theorem Equation_72 : Statements.Equation_72.
Proof. exact equation_72. Qed.

Theorem Equation_74 : Statements.Equation_74.
Proof. exact equation_74. Qed.

Theorem Equation_75 : Statements.Equation_75.
Proof. exact equation_75. Qed.

(** * The refutations *)

Theorem Theorem_4_fails_for_every_rule : Refutations.Theorem_4_fails_for_every_rule.
Proof.
  intros C1 C2 C3. destruct (every_rule_regret C1 C2 C3) as (T & a & floor & HT & Ha & Hfloor & H). exists T, (6 * a + 5), (12 * a + 11).
  split; auto. split; [lra|]. intros F r v U mean pols Hmean Hpols. apply (Rlt_le_trans _ _ _ Hfloor), (mean_above U mean _ _ (INR T)); auto.
  intros u. split; [apply (H _ _ (our_reading 2 (pols u))), Hpols|]. apply regret_le_horizon; [apply unit_prices|]. intros [|i] _; unfold v; simpl; lra.
Qed.

Theorem Theorem_4_fails_for_every_reading : Refutations.Theorem_4_fails_for_every_reading.
Proof.
  intros C1 C2 C3. destruct (every_rule_regret C1 C2 C3) as (T & a & floor & HT & Ha & Hfloor & H). exists T, (6 * a + 5), (12 * a + 11).
  split; auto. split; [lra|]. intros F r v pol u Hu Hpol. now apply (Rlt_le_trans _ _ _ Hfloor), (H pol u).
Qed.

Theorem Theorem_4_is_false : Refutations.Theorem_4_is_false.
Proof.
  intros (C1 & C2 & C3 & H). destruct (Theorem_4_fails_for_every_reading C1 C2 C3) as (T & v0 & B & HT & HB & P).
  destruct (H 2%nat 1%nat T B (fun _ => 1) (fun i => if i =? 0 then v0 else B)) as (pol & Hpol & Q); auto using unit_prices; try lra.
  - intros [|i] _; simpl; lra.
  - exists 1%nat. auto.
  - specialize (P pol _ (our_reading 2 pol) Hpol). lra.
Qed.

Theorem Least_offered_ignores_the_best : Refutations.Least_offered_ignores_the_best.
Proof. apply least_offered_ignores. numeral 500%nat 500%Z. lra. Qed.

Theorem Printed_policies_exist : Refutations.Printed_policies_exist.
Proof.
  intros N F r step8 HF Hsingle [-> | ->]; split;
    auto using own_products_exists, own_products_allowed, least_offered_exists, least_offered_allowed.
Qed.

Theorem Lemmas_B_2_and_B_4_fail_for_every_rule : Refutations.Lemmas_B_2_and_B_4_fail_for_every_rule.
Proof. exact bounds_fail. Qed.

Theorem Own_products_ignores_the_best : Refutations.Own_products_ignores_the_best.
Proof. exact own_products_ignores. Qed.

Theorem Lemma_B_2_is_false : Refutations.Lemma_B_2_is_false.
Proof. exact (proj1 not_B_2_B_4). Qed.

Theorem Lemma_B_4_is_false : Refutations.Lemma_B_4_is_false.
Proof. exact (proj2 not_B_2_B_4). Qed.

Theorem Lemma_4_3_is_false : Refutations.Lemma_4_3_is_false.
Proof. exact not_4_3. Qed.

Theorem Lemma_B_5_is_false : Refutations.Lemma_B_5_is_false.
Proof. exact not_B_5. Qed.

Theorem Lemma_A_2_is_false : Refutations.Lemma_A_2_is_false.
Proof. exact not_A_2. Qed.

Theorem Lemma_A_4_is_false : Refutations.Lemma_A_4_is_false.
Proof. exact not_A_4. Qed.

Theorem Lemma_B_1_is_false : Refutations.Lemma_B_1_is_false.
Proof. exact not_B_1. Qed.

Theorem Equation_34_is_false : Refutations.Equation_34_is_false.
Proof. exact not_34. Qed.

Theorem Equation_40_is_false : Refutations.Equation_40_is_false.
Proof. exact not_40. Qed.

Theorem Sums_after_39_are_false : Refutations.Sums_after_39_are_false.
Proof. exact not_39. Qed.

Theorem Equation_98_is_false : Refutations.Equation_98_is_false.
Proof. exact not_98. Qed.

Theorem Lemma_E_1_is_false : Refutations.Lemma_E_1_is_false.
Proof. exact not_E_1. Qed.

Theorem Lemma_E_2_is_false : Refutations.Lemma_E_2_is_false.
Proof. exact not_E_2. Qed.

Theorem Lemma_5_1_is_false : Refutations.Lemma_5_1_is_false.
Proof. exact not_5_1. Qed.

Theorem Equation_15_is_false : Refutations.Equation_15_is_false.
Proof. exact not_15. Qed.

Theorem Mean_is_biased : Refutations.Mean_is_biased.
Proof. exact nine_eighths. Qed.
