(** The final statements. Each is read with Specification.v alone, and proved under its name in proofs/Assembly.v.
    Upper bounds hold for every tie rule, and so, seed by seed, for randomised ones. *)
From MNL Require Export Specification.

(** * The theorems *)

Definition Theorem_1 := forall N T F r v pol, (1 <= N)%nat -> (1 <= T)%nat ->
  family N F -> within N 0 1 r -> within N 0 1 v -> algorithm1 N F r pol ->
  let g := ln (INR N * INR T) in
  regret N F r v pol T <= 32 * sqrt (INR N * INR T * g) + 564 * INR N * g ^ 2.

Definition Theorem_1_sharp := forall N T F r v pol, (1 <= N)%nat -> (1 <= T)%nat ->
  family N F -> within N 0 1 r -> within N 0 1 v -> algorithm1 N F r pol ->
  let G := level N T in
  regret N F r v pol T <= 22 * sqrt (INR N * INR T * G) + 66 * INR N * G * (1 + G) + INR N + 2 * (INR N + 1) * (1 + G).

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
  regret N F r v pol T <= 16 * sqrt (INR N * INR T * G) + 16 * INR N * G * (1 + G) + INR N + 2 * (INR N + 1) * (1 + G).

(** * Their hypotheses can be met *)

Definition Best_is_optimal := forall N F r v, family N F -> optimal N F r v (best N F r v).

Definition Least_gap_exists := forall N F r v A, family N F -> F A = true -> 0 < gap N F r v A ->
  exists Delta, least_gap N F r v Delta.

Definition Policies_exist := forall N F r, family N F ->
  (exists pol, by_epochs pol /\ algorithm1 N F r pol) /\ (exists pol, by_epochs pol /\ kl_ucb N F r pol) /\
  ((forall i, (i < N)%nat -> F (Nat.eqb i) = true) -> exists pol, by_epochs pol /\ algorithm3 N F r pol).

(** * Epochs and bounds *)

Definition Lemma_A_1 := forall N B v A i theta, attractions N B v -> (i < N)%nat -> A i = true ->
  theta < ln ((1 + v i) / v i) ->
  Un_cv (fun t => of_epoch N v A i t (fun m => exp theta ^ m)) (1 / (1 - v i * (exp theta - 1))).

(** The rivals of product i may depend on all that went before. *)
Definition Corollary_A_1 := forall N B v pol i h ms, within N 0 B v -> (i < N)%nat -> (forall g, pol g i = true) ->
  Un_cv (fun t => counts_are N v pol i t h ms) (fold_right (fun m p => geometric (v i) m * p) 1 ms) /\
  Un_cv (fun t => of_epoch N v (pol h) i t INR) (v i).

(** For any policy, with 2 for the printed 6 and 7. A product with T_i = 0 has no upper limit. *)
Definition Lemma_4_1 := forall N T l i v pol, attractions N 1 v -> (1 <= l)%nat -> (i < N)%nat ->
  total N v pol T (fun h => ends_epoch l h * below (indices (ucb N) pol h i) (v i)) <= 2 / (INR N * INR l) /\
  total N v pol T (fun h => ends_epoch l h * (let n := INR (offers pol h i) in below 0 n *
    below (11 * sqrt (v i * level N l / n) + 66 * level N l / n) (indices (ucb N) pol h i - v i))) <= 2 / (INR N * INR l).

Definition KL_UCB_optimism := forall N T l i v pol b, attractions N 1 v -> (1 <= l)%nat -> (i < N)%nat -> is_kl_bound N b ->
  total N v pol T (fun h => ends_epoch l h * below (indices b pol h i) (v i)) <= 2 / (INR N * INR l).

Definition Lemma_A_3 := forall N F r w u A, family N F -> (forall i, (i < N)%nat -> 0 <= w i <= u i) ->
  (forall i, (i < N)%nat -> A i = true -> 0 < w i) -> optimal N F r w A -> revenue N r w A <= revenue N r u A.

Definition Lemma_A_4 := forall N r v u A, within N 0 1 r -> (forall i, (i < N)%nat -> 0 <= v i <= u i) ->
  revenue N r u A - revenue N r v A <= over N A (fun i => u i - v i) / weight N v A.

(** * Counting epochs, under any policy *)

Definition Equation_34_repaired := forall N B F r v pol T, within N 0 B v ->
  regret N F r v pol T = expect N v pol T (over_epochs (fun h => weight N v (pol h) * gap N F r v (pol h))).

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

Definition Lemma_E_3 := forall N K v pol t T, 0 < K -> within N 0 1 v -> (forall h, size N (pol h) <= K) -> (1 <= T)%nat ->
  1 + more_calls N K v pol t T [] <= 3 * INR T.

Definition Lemma_E_5 := forall N pol T eps, 0 <= eps ->
  let v x := fun i => if i =? 0 then x else 1 / 2 in
  run_divergence N (v (1 / 2)) (v (1 / 2 + eps)) pol T <= 4 * INR T * eps ^ 2.

Definition Lemma_E_1_repaired := forall alpha eps, 0 < alpha -> 0 <= eps -> alpha + eps <= 3 / 4 ->
  coin_divergence alpha (alpha + eps) <= 2 * eps ^ 2 / alpha /\ coin_divergence (alpha + eps) alpha <= 2 * eps ^ 2 / alpha.

(** The sum counts the positions j at which the player, after t tosses, takes coin j with probability at most 1/2. *)
Definition Lemma_E_2_repaired := forall N alpha eps player t, 0 < alpha -> 0 <= eps -> alpha + eps <= 3 / 4 ->
  (forall h, (player h < N)%nat) -> (12 <= N)%nat -> INR t * (60 * eps ^ 2) <= INR N * alpha ->
  INR N / 3 <= sum N (fun j => 1 - below (1 / 2) (of_pulls (arms alpha eps j) player t (fun h => if player h =? j then 1 else 0))).

(** For the eps of Definition 5.1, and any smaller. *)
Definition Lemma_5_1_repaired := forall N alpha eps player T, 0 < alpha -> 0 <= eps -> alpha + eps <= 3 / 4 ->
  (forall h, (player h < N)%nat) -> (2 <= N)%nat -> INR T * (10000 * eps ^ 2) <= INR N * alpha ->
  eps * INR T / 6 <= sum N (fun j => sum T (fun t =>
    of_pulls (arms alpha eps j) player t (fun h => alpha + eps - arms alpha eps j (player h)))) / INR N.
