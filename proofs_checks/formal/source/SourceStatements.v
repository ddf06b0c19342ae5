(** What is proved of the Python source. Each statement is read with Specification.v, Prelude.v, Calls.v and entries.py,
    and is proved under its name in proofs/SourceAssembly.v. *)
From MNL Require Export Calls.

(** * The formulas. Specification.v writes [level N l] for log(√N ℓ + 1). *)

Definition Scale_of_the_source := forall (world : World) N l, (1 <= N)%nat ->
  py_default_scale@[int N; int l] = Real (48 * level N l).

Definition Bounds_of_the_source := forall (world : World) N l x n, (forall i, 0 <= x i /\ (1 <= n i)%nat) ->
  let arguments := [vector Array N x; Seq Array (map (fun i => int (n i)) (seq 0 N)); Real (48 * level N l)] in
  py_upper_bound@arguments = vector Array N (fun i => ucb N l (n i) (x i)) /\
  py_general_upper_bound@arguments = vector Array N (fun i => ucb2 N l (n i) (x i)).

(** * The constraints *)

Definition Limits_on_size_keep_the_contract := forall (world : World) N K, (1 <= N)%nat ->
  stands_for N (fun _ => true) Nothing /\ stands_for N (fun _ => true) py_new_unconstrained@[] /\
  stands_for N (at_most N K) py_new_cardinality@[int K].

Definition Partition_keeps_the_contract := forall (world : World) N k groups limits max_size, (1 <= N)%nat ->
  k <> Iterator -> distinct_products N (concat groups) -> length limits = length groups ->
  stands_for N (within_limits N groups limits max_size)
    py_new_partition@[Seq List (map (fun group => integers k group) groups); integers k limits; optional max_size].

(** * The best offer *)

Definition Best_assortment_is_optimal := forall (world : World) N F j k v r v0 given, (2 ^ N <= fuel)%nat ->
  valid N j v -> valid N k r -> is_positive v0 = true -> finds_heaviest N F (the_constraint given) ->
  let solution := py_best_assortment@[vector j N v; vector k N r; given; v0] in
  let earns := earnings N r v (real v0) in
  exists A, get "assortment" [solution] = integers Tuple (members N A) /\ get "revenue" [solution] = Real (earns A) /\
    F A = true /\ forall Q, F Q = true -> (1 - allowance) * earns Q <= earns A.

(** * The policies in exact arithmetic, where the optimiser makes no allowance for rounding *)

Definition UCB_is_algorithm_1 := forall (world : World) N F k r given horizon seed,
  exact = true -> setting N F k r given horizon seed ->
  exists pol, runs N py_new_ucb@[vector k N r; given; horizon; seed] pol /\ algorithm1 N F r pol.

Definition GeneralUCB_is_algorithm_3_as_printed := forall (world : World) N F k r given horizon seed,
  exact = true -> setting N F k r given horizon seed ->
  exists pol, runs N py_new_general_ucb@[vector k N r; given; horizon; seed] pol /\
    algorithm3_printed N F r (least_offered N F) pol /\ algorithm3_printed N F r (any_choice N F) pol.

Definition Explore_all_is_algorithm_3_repaired := forall (world : World) N F k r given horizon seed,
  exact = true -> setting N F k r given horizon seed -> (forall i, (i < N)%nat -> F (Nat.eqb i) = true) ->
  exists pol, runs N py_new_repaired_ucb@[vector k N r; given; horizon; seed] pol /\ algorithm3 N F r pol.

(** * So the theorems on regret hold of the source *)

Definition Theorem_1_of_the_source := forall (world : World) N T F k r v given horizon seed p,
  exact = true -> setting N F k r given horizon seed -> (1 <= T)%nat -> within N 0 1 r -> within N 0 1 v ->
  p = py_new_ucb@[vector k N r; given; horizon; seed] ->
  let g := ln (INR N * INR T) in
  regret N F r v (policy_of p) T <= 32 * sqrt (INR N * INR T * g) + 564 * INR N * g ^ 2.

Definition Theorem_4_of_the_repaired_source := forall (world : World) N T B F k r v given horizon seed p,
  exact = true -> setting N F k r given horizon seed -> (forall i, (i < N)%nat -> F (Nat.eqb i) = true) ->
  (1 <= T)%nat -> 1 <= B -> within N 0 1 r -> within N 0 B v ->
  p = py_new_repaired_ucb@[vector k N r; given; horizon; seed] ->
  regret N F r v (policy_of p) T <= bound4 49 280 364 B N T.

(** `GeneralUCB([1.0, 1.0], Cardinality(1))` breaks every bound of the form of Theorem 4. *)
Definition Theorem_4_fails_of_the_printed_source := forall (world : World) C1 C2 C3 p, exact = true -> (4 <= fuel)%nat ->
  p = py_new_general_ucb@[Seq List [Real 1; Real 1]; py_new_cardinality@[Int 1]; Nothing; Nothing] ->
  exists T B v, (1 <= T)%nat /\ 1 <= B /\ attractions 2 B v /\
    bound4 C1 C2 C3 B 2 T < regret 2 (at_most 2 1) (fun _ => 1) v (policy_of p) T.

(** * The policies as they really run. They hold floats, so the optimiser makes its allowance. These two statements
    cover both cases, and any constant. They still read floats as real numbers. *)

Definition UCB_on_either_path := forall (world : World) N F k r given horizon seed c,
  is_positive c = true -> setting N F k r given horizon seed ->
  exists pol, runs N py_new_ucb_with@[vector k N r; given; horizon; seed; c] pol /\
    forall h, let earns := revenue N r (indices (ucb_with (real c) N) pol h) in
      F (pol h) = true /\ forall Q, F Q = true -> (1 - allowance) * earns Q <= earns (pol h).

Definition GeneralUCB_on_either_path := forall (world : World) N F k r given horizon seed c explore_all,
  is_positive c = true -> setting N F k r given horizon seed ->
  exists pol, runs N py_new_general_ucb_with@[vector k N r; given; horizon; seed; c; Bool explore_all] pol /\
    forall h, let earns := revenue N r (indices (ucb2_with (real c) N) pol h) in
      exists A, (F A = true /\ forall Q, F Q = true -> (1 - allowance) * earns Q <= earns A) /\
        steps_6_to_9_with (real c) explore_all N F pol h A.
