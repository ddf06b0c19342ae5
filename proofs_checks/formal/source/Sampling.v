(** The prelude on rational numbers, with which Coq can compute, and the comparison of its results with Python's.
    No theorem rests on this file. *)
From Coq Require Export QArith.
From Coq Require Import Qabs Qminmax Qround.
From MNL Require Export Prelude.

Module RationalNumbers <: NUMBERS.
  Local Open Scope Q_scope.
  Definition number := Q.
  Definition of_whole := inject_Z.
  Definition plus x y := Qred (x + y).
  Definition minus x y := Qred (x - y).
  Definition times x y := Qred (x * y).
  Definition divided x y := Qred (x / y).
  Definition larger := Qmax.
  (** This root is right to 50 binary places. The logarithm is 2^15 (y - 1 / y), where y is the 2^16-th root. *)
  Definition square_root x := Qred (Z.sqrt (Qfloor (x * inject_Z (2 ^ 100))) # 2 ^ 50).
  Definition logarithm x := let y := Nat.iter 16 square_root x in Qred (inject_Z (2 ^ 15) * (y - / y)).
  Definition less x y := negb (Qle_bool y x).
  Definition less_or_equal := Qle_bool.
  Definition equal := Qeq_bool.
End RationalNumbers.

Module Export OnRationals := Python RationalNumbers.

(** Two reals match if they differ by at most a millionth, or by that share of Python's. *)
Definition is_close (ours theirs : Q) := Qle_bool (Qabs (ours - theirs) * 1000000) (Qmax 1 (Qabs theirs)).
Definition same_kind a b := match a, b with Array, Array | List, List | Tuple, Tuple => true | _, _ => false end.
Definition pairwise {A} (test : A -> A -> bool) := fix all xs ys := match xs, ys with
  | [], [] => true
  | x :: xs, y :: ys => test x y && all xs ys
  | _, _ => false end.
Definition same_row (a b : option Z * Z) := same_key (fst a) (fst b) && (snd a =? snd b)%Z.
Fixpoint matches ours theirs := match ours, theirs with
  | Error, _  (* an element that the prelude does not know *)
  | Nothing, Nothing | Infinity, Infinity => true
  | Bool a, Bool b => Bool.eqb a b
  | Int a, Int b => (a =? b)%Z
  | Real x, (Int _ | Real _) => is_close x (real theirs)
  | Seq j xs, Seq k ys => same_kind j k && pairwise matches xs ys
  | Dict a, Dict b | Counter a, Counter b => pairwise same_row a b
  | _, _ => false end.

(** A case says whether the reals are Fractions, and gives the arguments and Python's result, or [Error] if it raised. *)
Inductive finding := Agrees | Differs | GivesError.
Definition judge (f : World -> function) (case : bool * list value * value) :=
  let '(is_exact, arguments, theirs) := case in
  let ours := f {| fuel := 12; exact := is_exact; foreign := fun _ _ => Error |} arguments in
  if is_error ours then GivesError else if matches ours theirs then Agrees else Differs.
