(** What is true: the paper's statements, or their repairs. Each is read with Specification.v alone, and is proved
    under its name in proofs/Assembly.v. Upper bounds hold for every tie rule, and so, seed by seed, for randomised ones.
    A promise "with high probability" is a bound on the chance that it fails.
    The paper's bounds of this kind have the numerators 3, 4, 6, 7 and 13, and ours have 2. *)
From MNL Require Export Specification.

(** * The theorems *)

Definition Theorem_1 := forall N T F r v pol, (1 <= N)%nat -> (1 <= T)%nat ->
  family N F -> within N 0 1 r -> within N 0 1 v -> algorithm1 N F r pol ->
  let g := ln (INR N * INR T) in
  regret N F r v pol T <= 32 * sqrt (INR N * INR T * g) + 564 * INR N * g ^ 2.

Definition Theorem_1_sharp := forall N T F r v pol, (1 <= N)%nat -> (1 <= T)%nat ->
  family N F -> within N 0 1 r -> within N 0 1 v -> algorithm1 N F r pol ->
  let G := level N T in
  regret N F r v pol T <= 16 / 3 * sqrt (INR N * INR T * G) + 3 / 2 * sqrt (INR N * INR T)
    + 50 * INR N * G * (1 + ln (1 + INR T / (50 * G))) + 6 * (INR N + 1) * (3 + G).

(** One of M instances is drawn uniformly. They are fixed before the policy, which draws a seed u of any law. *)
Definition Theorem_2 := forall N K T, (1 <= K)%nat -> (2 <= N <= T)%nat ->
  exists r M vs, (1 <= M)%nat /\ within N 0 1 r /\ (forall j, attractions N 1 (vs j)) /\
    forall U (mean : (U -> R) -> R) pols, is_mean mean -> (forall u h, at_most N K (pols u h) = true) ->
      sqrt (INR N * INR T / INR K) / 350 <=
      sum M (fun j => mean (fun u => regret N (at_most N K) r (vs j) (pols u) T)) / INR M.

Definition Theorem_3 := forall N T F r v pol Delta, (1 <= N)%nat -> (1 <= T)%nat ->
  family N F -> within N 0 1 r -> attractions N 1 v -> least_gap N F r v Delta -> algorithm1 N F r pol ->
  regret N F r v pol T <= 2080 * (INR N * INR N / Delta) * ln (INR T) + 1.

Definition Corollary_6_1 := forall N K T r v pol Delta, (1 <= N)%nat -> (1 <= K)%nat -> (1 <= T)%nat ->
  within N 0 1 r -> attractions N 1 v -> least_gap N (at_most N K) r v Delta -> algorithm1 N (at_most N K) r pol ->
  regret N (at_most N K) r v pol T <= 2080 * (INR N * INR K / Delta) * ln (INR N * INR T) + 1.

(** [algorithm3] has a non-empty feasible offer at step 8, so each product must be feasible alone: see [Policies_exist]. *)
Definition Theorem_4_repaired := forall N T B F r v pol, (1 <= N)%nat -> (1 <= T)%nat -> 1 <= B ->
  family N F -> within N 0 1 r -> within N 0 B v -> algorithm3 N F r pol ->
  let g := ln (INR N * INR T) in
  regret N F r v pol T <= 49 * sqrt (B * INR N * INR T * g) + 280 * INR N * g ^ 2 + 364 * INR N * B * g.

(** The probabilities are the suprema over M. Cases 1(a), 2(a) and 2(b) need none of their printed limits on mu. *)
Definition Theorem_5 := forall mu delta M n, 0 < mu -> 0 < delta ->
  let a := mu / (1 + mu) in
  let upper := of_counts mu M n (fun s => below (INR n * ((1 + delta) * mu)) (INR s)) in
  let lower := of_counts mu M n (fun s => below (INR s) (INR n * ((1 - delta) * mu))) in
  upper <= exp (- INR n * (mu * delta ^ 2 / (2 * (1 + delta) * (1 + mu) ^ 2))) /\
  upper <= exp (- INR n * ((delta * a) ^ 2 * (3 - 2 * delta * a) / 6)) /\
  lower <= exp (- INR n * (delta ^ 2 * mu / (1 + mu) ^ 2 * (3 - 2 * delta * a) / 6)) /\
  lower <= exp (- INR n * ((delta * a) ^ 2 / 2)).

(** A is any optimal assortment, so the smallest will do. *)
Definition Corollary_A_2 := forall N T r v pol A, (1 <= N)%nat -> (1 <= T)%nat ->
  within N 0 1 r -> attractions N 1 v -> optimal N (fun _ => true) r v A -> algorithm1 N (fun _ => true) r pol ->
  let g := ln (INR N * INR T) in
  regret N (fun _ => true) r v pol T <= 64 * sqrt (size N A * INR T * g) + 106 * INR N * g.

Definition KL_UCB_regret := forall N T F r v pol, (1 <= N)%nat -> (1 <= T)%nat ->
  family N F -> within N 0 1 r -> within N 0 1 v -> kl_ucb N F r pol ->
  let G := level N T in
  regret N F r v pol T <= 2 * sqrt (INR N * INR T * G) + 3 / 2 * sqrt (INR N * INR T)
    + 6 * INR N * G * (1 + ln (1 + INR T / (6 * G))) + 6 * (INR N + 1) * (3 + G).

(** * A bound of your own. These statements are not from the paper. *)

(** Algorithm 1 with any bound b that stays in the band until the horizon. With c = 48 the right side is that of [Theorem_1_sharp]. *)
Definition Regret_in_the_band := forall N T c F r v b pol, (1 <= N)%nat -> (1 <= T)%nat -> 0 < c ->
  family N F -> within N 0 1 r -> within N 0 1 v -> (forall l, (l <= T)%nat -> in_the_band N c b l) -> optimistic N F r b pol ->
  let G := level N T in let d := 25 / 24 * c in
  regret N F r v pol T <= 4 * sqrt (c / 27) * sqrt (INR N * INR T * G) + 3 / 2 * sqrt (INR N * INR T)
    + d * INR N * G * (1 + ln (1 + INR T / (d * G))) + 6 * (INR N + 1) * (3 + G).

(** Such a bound keeps item 1 of Lemma 4.1 under any policy, even with 2 for its 6. *)
Definition Optimism_in_the_band := forall N T l i c v pol b, attractions N 1 v -> (1 <= l)%nat -> (i < N)%nat ->
  in_the_band N c b l ->
  total N v pol T (fun h => ends_epoch l h * below (indices b pol h i) (v i)) <= 2 / (INR N * INR l).

(** This test needs no KL bound: for the lower edge, it takes (10) with the constant 8, capped at 1. *)
Definition Eight_is_in_the_band := forall N c b l, (1 <= N)%nat ->
  lies_between (fun l n x => Rmin 1 (ucb_with 8 N l n x)) b (ucb_with c N) l -> in_the_band N c b l.

(** So the paper's 48 can be any constant from 8 up. *)
Definition Regret_from_8_up := forall N T c F r v pol, (1 <= N)%nat -> (1 <= T)%nat -> 8 <= c ->
  family N F -> within N 0 1 r -> within N 0 1 v -> optimistic N F r (ucb_with c N) pol ->
  let G := level N T in let d := 25 / 24 * c in
  regret N F r v pol T <= 4 * sqrt (c / 27) * sqrt (INR N * INR T * G) + 3 / 2 * sqrt (INR N * INR T)
    + d * INR N * G * (1 + ln (1 + INR T / (d * G))) + 6 * (INR N + 1) * (3 + G).

(** * The hypotheses of all these can be met *)

Definition Best_is_optimal := forall N F r v, family N F -> optimal N F r v (best N F r v).

Definition Least_gap_exists := forall N F r v A, family N F -> F A = true -> 0 < gap N F r v A ->
  exists Delta, least_gap N F r v Delta.

Definition Any_bound_has_a_policy := forall N F r b, family N F -> exists pol, by_epochs pol /\ optimistic N F r b pol.

Definition Policies_exist := forall N F r, family N F ->
  (exists pol, by_epochs pol /\ algorithm1 N F r pol) /\ (exists pol, by_epochs pol /\ kl_ucb N F r pol) /\
  ((forall i, (i < N)%nat -> F (Nat.eqb i) = true) -> exists pol, by_epochs pol /\ algorithm3 N F r pol).

(** * The counts of an epoch *)

Definition Lemma_A_1 := forall N B v A i theta, attractions N B v -> (i < N)%nat -> A i = true ->
  theta < ln ((1 + v i) / v i) ->
  Un_cv (fun t => of_epoch N v A i t (fun m => exp theta ^ m)) (1 / (1 - v i * (exp theta - 1))).

(** The rivals of product i may depend on all that went before. *)
Definition Corollary_A_1 := forall N B v pol i h ms, within N 0 B v -> (i < N)%nat -> (forall g, pol g i = true) ->
  Un_cv (fun t => counts_are N v pol i t h ms) (fold_right (fun m p => geometric (v i) m * p) 1 ms) /\
  Un_cv (fun t => of_epoch N v (pol h) i t INR) (v i).

(** Given all that went before, the count in an epoch that offers product i is geometric, with mean v_i.
    Its first counts have the product law: all that is missing after t customers is the chance that they are not yet in. *)
Definition Corollary_A_1_any_policy := forall N B v pol i, within N 0 B v -> (i < N)%nat -> by_epochs pol ->
  (forall h m, pol h i = true -> Un_cv (fun t => counts_are N v pol i t h [m]) (geometric (v i) m) /\
     Un_cv (fun t => of_epoch N v (pol h) i t INR) (v i)) /\
  forall t ms, let seen := chance_after N v pol t (fun h => firstn (length ms) (counts pol h i) = ms) in
    seen <= fold_right (fun m p => geometric (v i) m * p) 1 ms
         <= seen + chance_after N v pol t (fun h => (offers pol h i < length ms)%nat).

(** The mean (9) can be biased: see [Mean_is_biased]. What is true under any policy is that, as epoch l ends, the sales of
    product i are on average v_i times T_i. So the mean is unbiased if T_i is the same number n on every history. *)
Definition Mean_on_a_fixed_schedule := forall N B v pol l i, within N 0 B v -> (1 <= l)%nat -> (i < N)%nat ->
  let has_mean f x := Un_cv (fun T => total N v pol T (fun h => ends_epoch l h * f h)) x in
  has_mean (fun h => INR (sales h i) - v i * INR (offers pol h i)) 0 /\
  forall n, (1 <= n)%nat -> (forall h, epochs h = l -> offers pol h i = n) -> has_mean (fun h => average pol h i) (v i).

(** * Tails of independent counts. The probabilities are the suprema over M. *)

Definition Equation_72 := forall mu delta M n, 0 < mu -> 0 < delta ->
  of_counts mu M n (fun s => below (INR n * ((1 + delta) * mu)) (INR s)) <=
    Rpower (1 - delta / ((1 + delta) * (1 + mu))) (INR n * mu * (1 + delta)) * (1 + delta * mu / (1 + mu)) ^ n.

(** Neither case needs its printed limit on mu, and the first holds for every delta. *)
Definition Equation_74 := forall mu delta M n, 0 < mu -> 0 < delta -> let a := mu / (1 + mu) in
  let upper := of_counts mu M n (fun s => below (INR n * ((1 + delta) * mu)) (INR s)) in
  upper <= exp (- INR n * ((delta * a) ^ 2 * (3 - 2 * delta * a) / 6)) /\
  (1 <= delta -> upper <= exp (- INR n * (delta * a ^ 2 * (3 - 2 * a) / 6))).

Definition Equation_75 := forall mu delta M n, 0 < mu -> 0 < delta < 1 ->
  of_counts mu M n (fun s => below (INR s) (INR n * ((1 - delta) * mu))) <=
    Rpower (1 + delta / (1 + mu)) (INR n * mu) * (1 - delta * mu / (1 + mu)) ^ n.

Definition Corollary_D_1 := forall N l n M mu, (1 <= N)%nat -> (1 <= l)%nat -> (1 <= n)%nat -> 0 < mu <= 1 ->
  let w := 48 * level N l / INR n in
  let rare (event : R -> Prop) := of_counts mu M n (fun s => indicator (event (INR s / INR n))) <= 2 / (INR N * INR l ^ 2) in
  rare (fun x => Rabs (x - mu) >= sqrt (x * w) + w) /\
  rare (fun x => Rabs (x - mu) >= sqrt (mu * w / 2) + w) /\
  rare (fun x => x >= 3 * mu / 2 + w).

Definition Lemma_D_1 := forall N l n M mu, (1 <= N)%nat -> (1 <= l)%nat -> 48 * level N l <= INR n -> 0 < mu ->
  let w := 48 * level N l / INR n in
  let rare (event : R -> Prop) := of_counts mu M n (fun s => indicator (event (INR s / INR n))) <= 2 / (INR N * INR l ^ 2) in
  rare (fun x => Rabs (x - mu) >= Rmax (sqrt x) x * sqrt w + w) /\
  rare (fun x => Rabs (x - mu) >= Rmax (sqrt mu) mu * sqrt (w / 2) + w) /\
  rare (fun x => x >= 3 * mu / 2 + w).

(** * Concentration and bounds, under any policy *)

(** Item 1 has w for its last term. The events are taken with >=, which covers the printed >. *)
Definition Lemma_A_2_repaired := forall N T l i v pol, attractions N 1 v -> (1 <= l)%nat -> (i < N)%nat ->
  let rare (event : R -> R -> Prop) := chance_at_epoch N v pol T l (fun h =>
    (1 <= offers pol h i)%nat /\ event (average pol h i) (48 * level N l / INR (offers pol h i))) <= 2 / (INR N * INR l) in
  rare (fun x w => Rabs (x - v i) >= sqrt (x * w) + w) /\
  rare (fun x w => Rabs (x - v i) >= sqrt (v i * w / 2) + w) /\
  rare (fun x w => x >= 3 * v i / 2 + w).

(** The hypothesis that T_i is over the threshold is itself random, so it is part of each event. *)
Definition Lemma_B_3 := forall N T B l i v pol, attractions N B v -> (1 <= l)%nat -> (i < N)%nat ->
  let rare (event : R -> R -> Prop) := chance_at_epoch N v pol T l (fun h =>
    48 * level N l <= INR (offers pol h i) /\ event (average pol h i) (48 * level N l / INR (offers pol h i))) <= 2 / (INR N * INR l) in
  rare (fun x w => Rabs (x - v i) >= Rmax (sqrt x) x * sqrt w + w) /\
  rare (fun x w => Rabs (x - v i) >= Rmax (sqrt (v i)) (v i) * sqrt (w / 2) + w) /\
  rare (fun x w => x >= 3 * v i / 2 + w).

(** A product with T_i = 0 has no upper limit. *)
Definition Lemma_4_1 := forall N T l i v pol, attractions N 1 v -> (1 <= l)%nat -> (i < N)%nat ->
  total N v pol T (fun h => ends_epoch l h * below (indices (ucb N) pol h i) (v i)) <= 2 / (INR N * INR l) /\
  total N v pol T (fun h => ends_epoch l h * (let n := INR (offers pol h i) in below 0 n *
    below (11 * sqrt (v i * level N l / n) + 66 * level N l / n) (indices (ucb N) pol h i - v i))) <= 2 / (INR N * INR l).

(** Both items at once, for a product over the threshold, under any policy. *)
Definition Lemma_B_2_repaired := forall N T B l i v pol, attractions N B v -> (1 <= l)%nat -> (i < N)%nat ->
  chance_at_epoch N v pol T l (fun h => let n := INR (offers pol h i) in 48 * level N l <= n /\
    ~ 0 <= indices (ucb2 N) pol h i - v i <= 21 * Rmax (sqrt (v i)) (v i) * sqrt (level N l / n) + 84 * (level N l / n))
  <= 2 / (INR N * INR l).

Definition KL_UCB_optimism := forall N T l i v pol b, attractions N 1 v -> (1 <= l)%nat -> (i < N)%nat -> is_kl_bound N b ->
  total N v pol T (fun h => ends_epoch l h * below (indices b pol h i) (v i)) <= 2 / (INR N * INR l).

(** * Revenue and optimal assortments *)

Definition Lemma_A_3 := forall N F r w u A, family N F -> (forall i, (i < N)%nat -> 0 <= w i <= u i) ->
  (forall i, (i < N)%nat -> A i = true -> 0 < w i) -> optimal N F r w A -> revenue N r w A <= revenue N r u A.

(** This is the repaired statement, in which both sides have the same bounds u. *)
Definition Lemma_A_4 := forall N r v u A, within N 0 1 r -> (forall i, (i < N)%nat -> 0 <= v i <= u i) ->
  revenue N r u A - revenue N r v A <= over N A (fun i => u i - v i) / weight N v A.

(** A maximiser of (12) maximises (11), and the two maxima are equal. *)
Definition Equation_12 := forall N F r u A Q w, family N F -> optimal N F r u A -> F Q = true ->
  (forall i, (i < N)%nat -> 0 <= w i <= u i) -> revenue N r w Q <= revenue N r u A.

(** The products that pay the optimal revenue or more form an optimal set, which holds every other. *)
Definition Equation_41 := forall N B r v A, attractions N B v -> optimal N (fun _ => true) r v A ->
  let payers i := if Rle_dec (revenue N r v A) (r i) then true else false in
  optimal N (fun _ => true) r v payers /\ forall i, (i < N)%nat -> A i = true -> payers i = true.

(** * The optimistic revenue. The offer made as epoch l ends is that of epoch l + 1, and 2 / l <= 6 / (l + 1). *)

Definition Lemma_4_2 := forall N T l F r v pol A, family N F -> attractions N 1 v -> (1 <= N)%nat -> (1 <= l)%nat ->
  optimal N F r v A -> algorithm1 N F r pol ->
  chance_at_epoch N v pol T l (fun h => let u := indices (ucb N) pol h in
    ~ revenue N r v A <= revenue N r u A <= revenue N r u (pol h)) <= 2 / INR l.

(** With the sum over the offered products, under any policy. The sum is infinite if one of them has T_i = 0. *)
Definition Lemma_4_3_repaired := forall N T l r v pol, within N 0 1 r -> attractions N 1 v -> (1 <= N)%nat -> (1 <= l)%nat ->
  chance_at_epoch N v pol T l (fun h => let u := indices (ucb N) pol h in let n i := INR (offers pol h i) in
    (forall i, (i < N)%nat -> pol h i = true -> 0 < n i) /\
    weight N v (pol h) * (revenue N r u (pol h) - revenue N r v (pol h)) >
      over N (pol h) (fun i => 11 * sqrt (v i * level N l / n i) + 66 * (level N l / n i))) <= 2 / INR l.

(** By (41), the largest optimal set holds the products that pay the optimal revenue or more. *)
Definition Lemma_A_5 := forall N T l r v pol, attractions N 1 v -> (1 <= N)%nat -> (1 <= l)%nat ->
  algorithm1 N (fun _ => true) r pol ->
  chance_at_epoch N v pol T l (fun h => exists i, (i < N)%nat /\ pol h i = true /\
    r i < revenue N r v (best N (fun _ => true) r v)) <= 2 / INR l.

(** Every product is over the threshold. The policy is Algorithm 3 as repaired, or as printed with any rule. A is S*. *)
Definition Lemma_B_4_repaired := forall N T B l F r v pol A, family N F -> attractions N B v ->
  (1 <= N)%nat -> (1 <= l)%nat -> optimal N F r v A -> algorithm3 N F r pol \/ (exists step8, algorithm3_printed N F r step8 pol) ->
  chance_at_epoch N v pol T l (fun h => let u := indices (ucb2 N) pol h in
    (forall i, (i < N)%nat -> ~ under_explored N pol h i) /\
    ~ revenue N r v A <= revenue N r u A <= revenue N r u (pol h))
  <= 2 / (INR N * INR l).

(** With the sum over the offered products, under any policy. *)
Definition Lemma_B_5_repaired := forall N T B l r v pol, within N 0 1 r -> attractions N B v -> (1 <= N)%nat -> (1 <= l)%nat ->
  chance_at_epoch N v pol T l (fun h => let u := indices (ucb2 N) pol h in let n i := INR (offers pol h i) in
    (forall i, (i < N)%nat -> pol h i = true -> 48 * level N l <= n i) /\
    weight N v (pol h) * (revenue N r u (pol h) - revenue N r v (pol h)) >
      over N (pol h) (fun i => 21 * Rmax (sqrt (v i)) (v i) * sqrt (level N l / n i) + 84 * (level N l / n i)))
  <= 2 / (INR N * INR l).

(** * Counting epochs *)

Definition Equation_34_repaired := forall N B F r v pol T, within N 0 B v ->
  regret N F r v pol T = expect N v pol T (over_epochs (fun h => weight N v (pol h) * gap N F r v (pol h))).

Definition Equation_39_repaired := forall n, (1 <= n)%nat ->
  sum n (fun k => / sqrt (INR (S k))) <= 2 * sqrt (INR n) /\ sum n (fun k => / INR (S k)) <= 1 + ln (INR n).

Definition Equation_40_repaired := forall N B v pol T, within N 0 B v ->
  expect N v pol T (fun h => sum N (fun i => v i * INR (offers pol h i))) <= INR T.

(** An epoch counts 1 if some product on offer has T_i < c, that epoch included. The paper takes c = log NT. *)
Definition Corollary_C_1 := forall N pol c h, 0 <= c ->
  over_epochs (fun g => Rmin 1 (over N (pol g) (fun i => below (INR (offers pol g i) + 1) c))) h <= INR N * c.

(** Step 8 offers a non-empty set of under-explored products, in Algorithm 3 as printed and as repaired. *)
Definition Lemma_B_1_repaired := forall N B v pol T M (exploring : history -> bool),
  1 <= B -> within N 0 B v -> 48 * level N T <= INR M ->
  (forall h, exploring h = true -> (exists i, (i < N)%nat /\ pol h i = true) /\
     forall i, (i < N)%nat -> pol h i = true -> under_explored N pol h i) ->
  total N v pol T (fun h => if exploring h then 1 else 0) <= INR N * (B + 1) * INR M.

(** The epoch is good, for any constants of Lemma 4.1, and every product on offer has been offered tau times. *)
Definition Lemma_6_1 := forall N T F r v pol C1 C2 Delta h, (2 <= N * T)%nat ->
  family N F -> within N 0 1 r -> within N 0 1 v -> 1 <= C2 -> least_gap N F r v Delta -> algorithm1 N F r pol -> (length h < T)%nat ->
  (forall i, (i < N)%nat -> let n := INR (offers pol h i) in 0 < n ->
     0 <= indices (ucb N) pol h i - v i <= C1 * sqrt (v i * level N (epochs h) / n) + C2 * level N (epochs h) / n) ->
  (forall i, (i < N)%nat -> pol h i = true -> 4 * INR N * Rmax (C1 ^ 2) C2 * ln (INR N * INR T) / Delta ^ 2 <= INR (offers pol h i)) ->
  gap N F r v (pol h) = 0.

(** The counted epochs are good, for any constants of Lemma 4.1, and make an offer that is not optimal. *)
Definition Lemma_6_2 := forall N T F r v pol C1 C2 Delta (counted : history -> bool) h, (2 <= N * T)%nat ->
  family N F -> within N 0 1 r -> within N 0 1 v -> 1 <= C2 -> least_gap N F r v Delta -> algorithm1 N F r pol ->
  (forall g, counted g = true -> (forall i, (i < N)%nat -> let n := INR (offers pol g i) in 0 < n ->
     0 <= indices (ucb N) pol g i - v i <= C1 * sqrt (v i * level N (epochs g) / n) + C2 * level N (epochs g) / n)
     /\ gap N F r v (pol g) <> 0) -> (length h <= T)%nat ->
  over_epochs (fun g => if counted g then 1 else 0) h <= INR N * (4 * INR N * Rmax (C1 ^ 2) C2 * ln (INR N * INR T) / Delta ^ 2).

(** * The lemmas of the lower bound *)

Definition Feedback_law := forall N K v A f, 0 < K -> within N 0 1 v -> size N A <= K ->
  Un_cv (fun t => of_feedback N K v A t f) ((K * f None + over N A (fun i => v i * f (Some i))) / (K + over N A v)).

(** Definitions 5.1 and 5.2, with the hidden arm at j, so that V(S* ) = K (alpha + eps). Every offer has K products.
    [calls f] is the mean of the sum of f over the L calls. Both sides grow with the number t of draws. *)
Definition Equation_14 := forall N K j alpha eps pol t T, (1 <= K)%nat -> 0 <= alpha -> 0 <= eps -> alpha + eps <= 1 ->
  (forall h, size (N * K) (pol h) = INR K) ->
  let v i := arms alpha eps j (i / K) in
  let calls f := f (pol []) + over_calls (N * K) (INR K) v pol f t T [] in
  arm_regret (N * K) (INR K) v pol (alpha + eps) t T [] <=
    calls (fun A => (INR K * (alpha + eps) - over (N * K) A v) / INR K) / (1 + alpha).

(** In that setting v_0 = K, and an offer of total attraction V earns V / (K + V). *)
Definition Equation_15_repaired := forall N K j alpha eps pol t T, (1 <= K)%nat -> 0 <= alpha -> 0 <= eps -> alpha + eps <= 1 ->
  (forall h, size (N * K) (pol h) = INR K) ->
  let v i := arms alpha eps j (i / K) in let V A := over (N * K) A v in let top := INR K * (alpha + eps) in
  let calls f := f (pol []) + over_calls (N * K) (INR K) v pol f t T [] in
  calls (fun A => ((top - V A) / INR K - eps * (alpha + eps) / (1 + alpha)) / (1 + alpha)) <=
    calls (fun A => top / (INR K + top) - V A / (INR K + V A)).

(** For the eps of Definition 5.1, and any smaller. *)
Definition Lemma_5_1_repaired := forall N alpha eps player T, 0 < alpha -> 0 <= eps -> alpha + eps <= 3 / 4 ->
  (forall h, (player h < N)%nat) -> (2 <= N)%nat -> INR T * (10000 * eps ^ 2) <= INR N * alpha ->
  eps * INR T / 6 <= sum N (fun j => sum T (fun t =>
    of_pulls (arms alpha eps j) player t (fun h => alpha + eps - arms alpha eps j (player h)))) / INR N.

Definition Lemma_E_1_repaired := forall alpha eps, 0 < alpha -> 0 <= eps -> alpha + eps <= 3 / 4 ->
  coin_divergence alpha (alpha + eps) <= 2 * eps ^ 2 / alpha /\ coin_divergence (alpha + eps) alpha <= 2 * eps ^ 2 / alpha.

(** The sum counts the positions j at which the player, after t tosses, takes coin j with probability at most 1/2. *)
Definition Lemma_E_2_repaired := forall N alpha eps player t, 0 < alpha -> 0 <= eps -> alpha + eps <= 3 / 4 ->
  (forall h, (player h < N)%nat) -> (12 <= N)%nat -> INR t * (60 * eps ^ 2) <= INR N * alpha ->
  INR N / 3 <= sum N (fun j => 1 - below (1 / 2) (of_pulls (arms alpha eps j) player t (fun h => if player h =? j then 1 else 0))).

(** The player draws a seed u of any law. The sum counts the positions j at which it takes coin j with probability at most 1/2. *)
Definition Lemma_E_2_randomised := forall N alpha eps t U (mean : (U -> R) -> R) players, is_mean mean ->
  0 < alpha -> 0 <= eps -> alpha + eps <= 3 / 4 -> (forall u h, (players u h < N)%nat) -> (12 <= N)%nat ->
  INR t * (60 * eps ^ 2) <= INR N * alpha ->
  INR N / 3 <= sum N (fun j => indicator (
    mean (fun u => of_pulls (arms alpha eps j) (players u) t (fun h => if players u h =? j then 1 else 0)) <= 1 / 2)).

Definition Lemma_E_3 := forall N K v pol t T, 0 < K -> within N 0 1 v -> (forall h, size N (pol h) <= K) -> (1 <= T)%nat ->
  1 + more_calls N K v pol t T [] <= 3 * INR T.

Definition Lemma_E_4 := forall N A eps, 0 <= eps ->
  let p x c := match c with None => 1 | Some i => appeal_E x i end / weight N (appeal_E x) A in
  step N (appeal_E (1 / 2)) A (fun c => ln (p (1 / 2) c / p (1 / 2 + eps) c)) <= 4 * eps ^ 2.

Definition Lemma_E_5 := forall N pol T eps, 0 <= eps ->
  let v x := fun i => if i =? 0 then x else 1 / 2 in
  run_divergence N (v (1 / 2)) (v (1 / 2 + eps)) pol T <= 4 * INR T * eps ^ 2.

(** The eps of Definition E.1 is under 1/5. The sets {1} and {1, 2} are [first 1] and [first 2]. *)
Definition Equation_97 := forall N eps, (2 <= N)%nat -> 0 < eps <= 1 / 5 ->
  let earns := revenue N (prices_E eps) (appeal_E (1 / 2 + eps)) in let first k i := i <? k in
  (forall A, (exists i, (i < N)%nat /\ A i <> first 1%nat i) -> earns A <= earns (first 2%nat)) /\
  eps / 20 <= earns (first 1%nat) - earns (first 2%nat).

Definition Equation_98_repaired := forall N eps, (2 <= N)%nat -> 0 < eps <= 1 / 5 ->
  let earns := revenue N (prices_E eps) (appeal_E (1 / 2)) in let first k i := i <? k in
  (forall A, (exists i, (i < N)%nat /\ A i <> first 2%nat i) -> earns A <= earns (first 1%nat)) /\
  eps / 41 <= earns (first 2%nat) - earns (first 1%nat).
