(** This file says how the model's objects are written as Python's values, and what it means for an object of the
    source to follow a policy of the model. With Specification.v and Prelude.v, it is all that SourceStatements.v uses.
    [py_f] is the function f of the source or of entries.py, and
    [dot_m] is the method or property m of its first argument. *)
From MNL Require Export Source.

(** * Python's values for the model's. The kind k is that of a list, a tuple or an array. *)

Notation vector k N f := (Seq k (map (fun i => Real (f i)) (seq 0 N))).
Notation integers k l := (Seq k (map (fun i => int i) l)).
(** [members] lists the products of an assortment in rising order, and [set_of] goes back. *)
Notation members N A := (filter A (seq 0 N)).
Definition set_of (l : list nat) : assortment := fun i => existsb (Nat.eqb i) l.
Definition optional (n : option nat) := match n with None => Nothing | Some i => int i end.
(** There is at least one product, and x, which holds attractions or revenues, is nowhere negative. *)
Definition valid N k (x : nat -> R) := (1 <= N)%nat /\ k <> Iterator /\ forall i, (i < N)%nat -> 0 <= x i.
Definition distinct_products N (l : list nat) := NoDup l /\ forall i, In i l -> (i < N)%nat.

(** * The contract of a constraint *)

(** For each product of l in turn, this says whether it fits beside those that are already taken. *)
Fixpoint greedy (F : assortment -> bool) (taken l : list nat) : list bool :=
  match l with
  | [] => []
  | i :: rest => if F (set_of (taken ++ [i])) then true :: greedy F (taken ++ [i]) rest else false :: greedy F taken rest
  end.

(** For the argument `constraint`, None means the same as `Unconstrained()`. *)
Definition the_constraint given := match given with Nothing => record "Unconstrained" [] [] | _ => given end.

(** All that `best_assortment` needs: the constraint accepts N products, and `heaviest` gives a heaviest set of F. *)
Definition finds_heaviest {world : World} N (F : assortment -> bool) C :=
  dot_check_products@[C; int N] = Nothing /\ forall w, exists A,
    dot_heaviest@[C; vector Array N w] = integers Array (members N A) /\
    F A = true /\ forall Q, F Q = true -> over N Q w <= over N A w.

(** The policies also need F to be closed under subsets, and `allows` and `fitting` to speak of F. *)
Definition stands_for {world : World} N F given := let C := the_constraint given in
  family N F /\ dot_closed_under_subsets@[C] = Bool true /\ finds_heaviest N F C /\
  forall l, distinct_products N l ->
    dot_allows@[C; integers List l] = Bool (F (set_of l)) /\
    dot_fitting@[C; integers List l] = Seq Iterator (map Bool (greedy F [] l)).

(** This family has at most so many products from each group, and at most max_size in all if that is given. *)
Definition within_limits N (groups : list (list nat)) (limits : list nat) (max_size : option nat) (A : assortment) :=
  forallb (fun g => at_most N (nth g limits O) (fun i => A i && set_of (nth g groups []) i)) (seq 0 (length groups))
  && match max_size with Some K => at_most N K A | None => true end.

(** * The best offer *)

(** This is equation (2) with any no-purchase weight v0. *)
Definition earnings N (r v : nat -> R) v0 A := over N A (fun i => r i * v i) / (v0 + over N A v).
(** On its path for floats, `best_assortment` allows for rounding, and that costs at most this share of the revenue. *)
Definition allowance {world : World} := if exact then 0 else / 2 ^ 48.

(** * Policies. For each customer, `select` is called and then `observe`. An [Error] never goes away. *)

Definition outcome v := match v with Seq Tuple [x; _] => x | _ => Error end.
Definition new_self v := match v with Seq Tuple [_; self] => self | _ => Error end.
Fixpoint after {world : World} (p : value) (h : history) : value :=
  match h with [] => p | choice :: g => new_self dot_observe@[new_self dot_select@[after p g]; optional choice] end.
Definition offer {world : World} p h := outcome dot_select@[after p h].
Definition policy_of {world : World} p : policy := fun h i => has_int (Z.of_nat i) (items (offer p h)).

(** In a history that can occur, each customer bought nothing, or something that was on offer. *)
Fixpoint possible N (pol : policy) h := match h with
  | [] => True
  | None :: g => possible N pol g
  | Some i :: g => possible N pol g /\ (i < N)%nat /\ pol g i = true end.

(** After every history that can occur, the object p has raised nothing, and offers what pol offers. *)
Definition runs {world : World} N p (pol : policy) :=
  forall h, possible N pol h -> offer p h = integers Tuple (members N (pol h)).

(** A policy is given valid revenues, a constraint that keeps the contract, and any horizon and seed.
    The loop of `best_assortment` is allowed 2^N turns, so the theorems also say that it ends. *)
Definition setting {world : World} N F k r given horizon seed :=
  (2 ^ N <= fuel)%nat /\ valid N k r /\ stands_for N F given /\ is_reusable horizon = true /\ is_reusable seed = true.

(** This is the bound (45), with any constant c in place of 48. *)
Definition ucb2_with (c : R) (N : nat) : bound := fun l n x =>
  x + Rmax (sqrt x) x * sqrt (c * level N l / INR n) + c * level N l / INR n.

(** Two assortments agree if they hold the same products. *)
Definition agree N (A Q : assortment) := forall i, (i < N)%nat -> A i = Q i.

(** These are steps 6 to 9 of Algorithm 3 with the constant c, when step 5 has found A. The set E is filled with
    under-explored products, least offered first. With [explore_all], step 6 does not look at A. *)
Definition steps_6_to_9_with c (explore_all : bool) N (F : assortment -> bool) pol h (A : assortment) :=
  let under_threshold i := INR (offers pol h i) < c * level N (S (epochs h)) in
  exists E, (F E = true /\ forall i, (i < N)%nat ->
      (E i = true <-> under_threshold i /\ F (fun j => (j =? i) || earlier (offers pol h) j i && E j) = true)) /\
    let step6 := explore_all = true \/ exists i, (i < N)%nat /\ A i = true /\ under_threshold i in
    let explores := step6 /\ exists i, (i < N)%nat /\ E i = true in
    explores /\ agree N E (pol h) \/ ~ explores /\ agree N A (pol h).
