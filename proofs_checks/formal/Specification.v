(** The model, the policies and regret of "MNL-Bandit: A Dynamic Learning Approach to Assortment
    Selection" (Agrawal, Avadhanula, Goyal and Zeevi, arXiv:1706.03880v2). Equations are numbered straight through;
    docs/paper.md gives the PDF's numbers. Statements.v and Refutations.v use no other definitions than these
    and the standard library's. [INR n] is the whole number n as a real, and x / 0 is never used. *)
From Coq Require Export Reals List Bool.
From Coq Require ClassicalDedekindReals.
Export ListNotations.
#[global] Open Scope R_scope.

(** * Products, assortments and revenue (Section 2). Products are 0 .. N-1, and v_0 = 1. *)

Fixpoint sum (n : nat) (f : nat -> R) : R := match n with O => 0 | S k => sum k f + f k end.
Definition below (x y : R) : R := if Rlt_dec x y then 1 else 0.
Definition within (N : nat) (lo hi : R) (f : nat -> R) := forall i, (i < N)%nat -> lo <= f i <= hi.
Definition attractions (N : nat) (B : R) (v : nat -> R) := forall i, (i < N)%nat -> 0 < v i <= B.

Definition assortment := nat -> bool.
Definition empty : assortment := fun _ => false.
Definition over (N : nat) (A : assortment) (f : nat -> R) : R := sum N (fun i => if A i then f i else 0).
Definition size N A := over N A (fun _ => 1).
Definition weight N (v : nat -> R) A := 1 + over N A v.
(** Equation (2). *)
Definition revenue N (r v : nat -> R) A := over N A (fun i => r i * v i) / weight N v A.

(** Assumption 4.1(2): closed under subsets. Any such family will do, not only those of (3). *)
Definition family N (F : assortment -> bool) :=
  F empty = true /\
  forall A Q, F A = true -> (forall i, (i < N)%nat -> Q i = true -> A i = true) -> F Q = true.
Definition at_most (N K : nat) (A : assortment) : bool := if Rle_dec (size N A) (INR K) then true else false.
Definition optimal N (F : assortment -> bool) r v A :=
  F A = true /\ forall Q, F Q = true -> revenue N r v Q <= revenue N r v A.

(** S* by exhaustive search. [Best_is_optimal] says that it is optimal. *)
Fixpoint subsets (n : nat) : list assortment :=
  match n with
  | O => [empty]
  | S k => flat_map (fun A => map (fun b i => if i =? k then b else A i) [true; false]) (subsets k)
  end.
Definition best N (F : assortment -> bool) r v : assortment :=
  fold_right (fun A Q => if Rle_dec (revenue N r v Q) (revenue N r v A) then A else Q) empty (filter F (subsets N)).
Definition gap N F r v A := revenue N r v (best N F r v) - revenue N r v A.
(** Equation (16): Delta is the least loss of an assortment that is not optimal. *)
Definition least_gap N (F : assortment -> bool) r v Delta :=
  0 < Delta /\ (exists A, F A = true /\ gap N F r v A = Delta) /\
  forall A, F A = true -> gap N F r v A = 0 \/ Delta <= gap N F r v A.

(** * Policies (4) and regret (6). A history lists the choices, latest first; [None] is no purchase. *)

Notation history := (list (option nat)).
Definition policy := history -> assortment.
(** Equation (1): the mean of f over one customer's choice from A. *)
Definition step N v A (f : option nat -> R) := (f None + over N A (fun i => v i * f (Some i))) / weight N v A.
Definition next N v (pol : policy) (f : history -> R) (h : history) := step N v (pol h) (fun c => f (c :: h)).
(** The mean of f after t customers, and its sum over the histories that T customers find. *)
Fixpoint expect N v pol (t : nat) (f : history -> R) : R :=
  match t with O => f [] | S s => expect N v pol s (next N v pol f) end.
Definition total N v pol T f := sum T (fun t => expect N v pol t f).
Definition regret N F r v (pol : policy) T :=
  sum T (fun t => revenue N r v (best N F r v) - expect N v pol t (fun h => revenue N r v (pol h))).

(** The seed U of (4) may have any law: all that is asked of its mean is asked on bounded functions. *)
Definition bounded {U} (f : U -> R) := exists c, forall u, - c <= f u <= c.
Definition is_mean {U} (mean : (U -> R) -> R) :=
  (forall c, mean (fun _ => c) = c) /\ forall f g, bounded f -> bounded g ->
    mean (fun u => f u + g u) = mean f + mean g /\ ((forall u, f u <= g u) -> mean f <= mean g).

(** * Epochs and estimates (Section 3.2). Only finished epochs count. *)

Fixpoint epochs (h : history) : nat := match h with [] => O | None :: g => S (epochs g) | Some _ :: g => epochs g end.
(** The history as it stood when the current epoch began. *)
Fixpoint start (h : history) : history := match h with Some _ :: g => start g | _ => h end.
Definition by_epochs (pol : policy) := forall i h, pol (Some i :: h) = pol h.
(** The sum of f over the finished epochs, each as its last customer found it. *)
Fixpoint over_epochs (f : history -> R) (h : history) : R :=
  match h with [] => 0 | None :: g => over_epochs f g + f g | Some _ :: g => over_epochs f g end.
(** 1 just as epoch l ends. That happens once, so [total] of it times an event is a probability. *)
Definition ends_epoch l (h : history) := match h with None :: _ => if epochs h =? l then 1 else 0 | _ => 0 end.

(** The sum of the counts (7), then T_i of (8), then the mean (9), which is used only where T_i >= 1. *)
Fixpoint sales (h : history) (i : nat) : nat :=
  match h with [] => O | None :: g => sales g i | Some j :: g => if j =? i then S (sales g i) else sales g i end.
Fixpoint offers (pol : policy) (h : history) : nat -> nat :=
  match h with
  | [] => fun _ => O
  | None :: g => fun i => if pol g i then S (offers pol g i) else offers pol g i
  | Some _ :: g => offers pol g
  end.
Definition average pol h i := INR (sales (start h) i) / INR (offers pol h i).

(** * The algorithms. Ties may fall in any way. *)

Definition level (N l : nat) := ln (sqrt (INR N) * INR l + 1).
(** A bound reads the finished epochs l, the count T_i and the mean. A product never offered keeps 1. *)
Definition bound := nat -> nat -> R -> R.
Definition indices (b : bound) pol h (i : nat) : R :=
  if offers pol h i =? 0 then 1 else b (epochs h) (offers pol h i) (average pol h i).
(** Equation (12). *)
Definition optimistic N F r (b : bound) (pol : policy) := forall h, optimal N F r (indices b pol h) (pol h).

(** Equation (10), and Algorithm 1. *)
Definition ucb (N : nat) : bound := fun l n x => x + sqrt (x * (48 * level N l / INR n)) + 48 * level N l / INR n.
Definition algorithm1 N F r := optimistic N F r (ucb N).

(** Equation (45), and Algorithm 3 REPAIRED: it explores while any product is under the threshold. *)
Definition ucb2 (N : nat) : bound := fun l n x =>
  x + Rmax (sqrt x) x * sqrt (48 * level N l / INR n) + 48 * level N l / INR n.
Definition under_explored N pol h i := INR (offers pol h i) < 48 * level N (S (epochs h)).
Definition algorithm3 N (F : assortment -> bool) r (pol : policy) := forall h,
  (F (pol h) = true /\ (exists i, (i < N)%nat /\ pol h i = true) /\
   forall i, (i < N)%nat -> pol h i = true -> under_explored N pol h i)
  \/ ((forall i, (i < N)%nat -> ~ under_explored N pol h i) /\ optimal N F r (indices (ucb2 N) pol h) (pol h)).

(** The rate of (72); at x = 0 its first term is 0, whatever ln 0 is. KL-UCB is not from the paper. *)
Definition rate (x v : R) := x * ln (x / v) - (1 + x) * ln ((1 + x) / (1 + v)).
Definition plausible (N l n : nat) (x y : R) :=
  exists w, y = Rmin 1 w /\ (w = x \/ 0 < w /\ INR n * rate x w <= ln (INR N * INR l ^ 2)).
Definition is_kl_bound N (b : bound) := forall l n x, is_lub (plausible N l n x) (b l n x).
Definition kl_ucb N F r pol := exists b, is_kl_bound N b /\ optimistic N F r b pol.

(** Equation (10), with any constant c in place of 48. *)
Definition ucb_with (c : R) (N : nat) : bound := fun l n x =>
  x + sqrt (x * (c * level N l / INR n)) + c * level N l / INR n.
(** After l epochs, b lies between the bounds low and high, for a product that has sold m times in n of those epochs. *)
Definition lies_between (low b high : bound) l := forall n m, (1 <= n <= l)%nat ->
  let x := INR m / INR n in low l n x <= b l n x <= high l n x.
(** The band runs from the bound of KL-UCB up to (10) with the constant c. *)
Definition in_the_band N c b l := exists kl, is_kl_bound N kl /\ lies_between kl b (ucb_with c N) l.

(** * For the lemmas of Appendices A and D. Infinite sums are cut at t or M, which the statements let grow. *)

Definition geometric (v : R) (m : nat) := (v / (1 + v)) ^ m / (1 + v).
(** The mean of f at the sum of n independent geometric counts. *)
Fixpoint of_counts (v : R) (M n : nat) (f : nat -> R) : R :=
  match n with O => f O | S k => sum M (fun m => geometric v m * of_counts v M k (fun s => f (m + s)%nat)) end.
(** The mean of f at product i's count in an epoch that offers A. *)
Fixpoint of_epoch N v A i (t : nat) (f : nat -> R) : R :=
  match t with O => 0 | S s => step N v A (fun c => match c with
    | None => f O
    | Some j => of_epoch N v A i s (if j =? i then fun m => f (S m) else f) end) end.
(** The probability that, after h, product i's counts in the next epochs are ms. *)
Fixpoint counts_are N v (pol : policy) i (t : nat) (h : history) (ms : list nat) : R :=
  match ms, t with [], _ => 1 | _, O => 0 | m :: later, S s => step N v (pol h) (fun c => match c, m with
    | None, O => counts_are N v pol i s (c :: h) later
    | None, S _ => 0
    | Some j, O => if j =? i then 0 else counts_are N v pol i s (c :: h) ms
    | Some j, S k => counts_are N v pol i s (c :: h) (if j =? i then k :: later else ms) end) end.

(** * For the lemmas of Section 5 and Appendix E. *)

(** The probability of a history that can occur, and the divergence between the laws of T choices. *)
Fixpoint likelihood N v (pol : policy) (h : history) : R :=
  match h with [] => 1 | c :: g => likelihood N v pol g * (match c with None => 1 | Some i => v i end / weight N v (pol g)) end.
Definition run_divergence N v w pol T := expect N v pol T (fun h => ln (likelihood N v pol h / likelihood N w pol h)).

(** Definition 5.1, and the mean of f after t pulls. A player maps past rewards to an arm. *)
Definition arms (alpha eps : R) (j i : nat) := if i =? j then alpha + eps else alpha.
Fixpoint of_pulls (mu : nat -> R) (player : list bool -> nat) (t : nat) (f : list bool -> R) : R :=
  match t with O => f [] | S s => of_pulls mu player s (fun h =>
    mu (player h) * f (true :: h) + (1 - mu (player h)) * f (false :: h)) end.
Definition coin_divergence (p q : R) := p * ln (p / q) + (1 - p) * ln ((1 - p) / (1 - q)).

(** One draw of Algorithm 2 for the offer A: step 6, a pull that pays, or a pull or step 9 that gives nothing. *)
Definition draw N (K : R) (v : nat -> R) A (leave : R) (sale : nat -> R) (again : R) :=
  leave / 2 + over N A (fun i => (v i * sale i + (1 - v i) * again) / (2 * K)) + (1 / 2 - size N A / (2 * K)) * again.
(** The mean of f at the feedback to one call; and the calls after the first, with [left] steps of time to go. *)
Fixpoint of_feedback N K v A (t : nat) (f : option nat -> R) : R :=
  match t with O => 0 | S s => draw N K v A (f None) (fun i => f (Some i)) (of_feedback N K v A s f) end.
Fixpoint more_calls N K v (pol : policy) (t left : nat) (h : history) : R :=
  match t, left with
  | S s, S l => draw N K v (pol h) (1 + more_calls N K v pol s left (None :: h))
      (fun i => below 0 (INR l) + more_calls N K v pol s l (Some i :: h)) (more_calls N K v pol s l h)
  | _, _ => 0
  end.

(** * Probabilities of events *)

(** 1 if P holds, and 0 if not. *)
Definition indicator (P : Prop) : R := if ClassicalDedekindReals.sig_not_dec P then 1 else 0.
(** The probability that the event holds after t customers. *)
Definition chance_after N v pol t (event : history -> Prop) := expect N v pol t (fun h => indicator (event h)).
(** The probability that epoch l ends before customer T arrives, and that the event then holds. It grows with T.
    At that moment the counts and the bounds are those of epoch l, and [pol h] is the offer of epoch l + 1. *)
Definition chance_at_epoch N v pol T l (event : history -> Prop) :=
  total N v pol T (fun h => ends_epoch l h * indicator (event h)).

(** * Algorithm 3 AS PRINTED *)

(** A rule for step 8 says whether [pol h] is an allowed offer, when step 5 has found the assortment A. *)
Definition rule := policy -> history -> assortment -> Prop.

(** Steps 5 to 9, with the bounds u. Ties in step 5 may fall in any way. *)
Definition steps_5_to_9 N F r (u : history -> nat -> R) (step8 : rule) (pol : policy) := forall h,
  exists A, optimal N F r (u h) A /\
    let step6 := exists i, (i < N)%nat /\ A i = true /\ under_explored N pol h i in
    (step6 -> step8 pol h A) /\ (~ step6 -> pol h = A).
(** The bounds are those of (45), and a product never offered keeps the 1 of step 1. *)
Definition algorithm3_printed N F r step8 pol := steps_5_to_9 N F r (indices (ucb2 N) pol) step8 pol.
(** Step 15 can be read in other ways. A product never offered might get a huge bound, since (45) divides by T_i,
    and one that is not on offer might keep its last bound. This allows all of them. *)
Definition some_reading N (pol : policy) (u : history -> nat -> R) := forall h i, (i < N)%nat -> 0 < u h i /\
  if offers pol h i =? 0 then 1 <= u h i else average pol h i <= u h i <= indices (ucb2 N) pol h i.

(** All that step 8 asks: a feasible set of under-explored products. We add that it is not empty. *)
Definition any_choice N (F : assortment -> bool) : rule := fun pol h _ =>
  F (pol h) = true /\ (exists i, (i < N)%nat /\ pol h i = true) /\
  forall i, (i < N)%nat -> pol h i = true -> under_explored N pol h i.

(** One natural rule: the under-explored products of the optimistic assortment. *)
Definition own_products N : rule := fun pol h A =>
  forall i, (i < N)%nat -> (pol h i = true <-> A i = true /\ under_explored N pol h i).

(** Another: go through the under-explored products, least offered first and then by number,
    and take each that fits beside those already taken. *)
Definition earlier (n : nat -> nat) j i := (n j <? n i) || (n j =? n i) && (j <? i).
Definition least_offered N (F : assortment -> bool) : rule := fun pol h _ =>
  forall i, (i < N)%nat -> (pol h i = true <->
    under_explored N pol h i /\ F (fun j => (j =? i) || earlier (offers pol h) j i && pol h j) = true).

(** The right side of Theorem 4. *)
Definition bound4 (C1 C2 C3 B : R) (N T : nat) := let g := ln (INR N * INR T) in
  C1 * sqrt (B * INR N * INR T * g) + C2 * INR N * g ^ 2 + C3 * INR N * B * g.

(** The hypothesis of Lemmas B.2 to B.5: no product on offer is under the threshold. *)
Definition offer_explored N (pol : policy) h := forall i, (i < N)%nat -> pol h i = true -> ~ under_explored N pol h i.

(** * An instance. The last product is the best, the first is second best, and any others pay little. *)

Definition prices (N i : nat) : R := if i =? 0 then 1 else if S i =? N then 9 / 10 else 1 / 10.
Definition appeal (N i : nat) : R := if S i =? N then 100 else 1.
(** A shelf of two slots. The first product takes the left, the last takes both, and any other takes the right.
    These are two constraints of the form (3), and their matrix of zeros and ones is totally unimodular. *)
Definition shelf N (A : assortment) :=
  at_most N 1 (fun i => A i && ((i =? 0) || (S i =? N))) && at_most N 1 (fun i => A i && negb (i =? 0)).

(** On that instance, the best assortment is the last product alone. The chance that it is offered,
    by any horizon, is at most a millionth. Regret is linear, and so passes every bound4. *)
Definition ignores_the_best N F step8 := let r := prices N in let v := appeal N in let last := (N - 1)%nat in
  family N F /\ (forall i, (i < N)%nat -> F (Nat.eqb i) = true) /\ optimal N F r v (Nat.eqb last) /\
  forall pol, algorithm3_printed N F r step8 pol ->
    (forall T, 0.999999 <= chance_after N v pol T (fun h => offers pol h last = O /\ pol h last = false)) /\
    (forall T, 0.39 * INR T <= regret N F r v pol T) /\
    (forall C1 C2 C3, exists T, (1 <= T)%nat /\ bound4 C1 C2 C3 100 N T < regret N F r v pol T).

(** * For Corollary A.1 *)

(** The counts (7) of product i in the finished epochs that offered it, earliest first. *)
Fixpoint counts (pol : policy) (h : history) (i : nat) : list nat :=
  match h with
  | [] => []
  | Some _ :: g => counts pol g i
  | None :: g => if pol g i then counts pol g i ++ [(sales g i - sales (start g) i)%nat] else counts pol g i
  end.

(** * For equation (14). Algorithm 2 is cut after t draws, and has [left] steps of time to go. *)

(** The regret on the arms, of which the best has mean [top]. A draw pulls each offered arm with probability 1 / 2K. *)
Fixpoint arm_regret N K v (pol : policy) (top : R) (t left : nat) (h : history) : R :=
  match t, left with
  | S s, S l => over N (pol h) (fun i => (top - v i) / (2 * K)) +
      draw N K v (pol h) (arm_regret N K v pol top s left (None :: h))
        (fun i => arm_regret N K v pol top s l (Some i :: h)) (arm_regret N K v pol top s l h)
  | _, _ => 0
  end.
(** The mean of the sum of f over the offers of the calls after the first. With f = 1 it is [more_calls]. *)
Fixpoint over_calls N K v (pol : policy) (f : assortment -> R) (t left : nat) (h : history) : R :=
  match t, left with
  | S s, S l => draw N K v (pol h) (f (pol (None :: h)) + over_calls N K v pol f s left (None :: h))
      (fun i => below 0 (INR l) * f (pol (Some i :: h)) + over_calls N K v pol f s l (Some i :: h))
      (over_calls N K v pol f s l h)
  | _, _ => 0
  end.

(** * For Appendix E.1 and equations (34) and (40) *)

(** Definition E.1, in which the first product has attraction x. *)
Definition prices_E (eps : R) (i : nat) : R := match i with 0%nat => 1 | 1%nat => (1 + eps) / (3 + 2 * eps) | _ => 1 / 100 end.
Definition appeal_E (x : R) (i : nat) : R := if i =? 0 then x else 1 / 2.
(** 1 if the next customer begins an epoch. So [total] of it times f sums f over all L epochs, the unfinished one too. *)
Definition begins_epoch (h : history) : R := match h with Some _ :: _ => 0 | _ => 1 end.
