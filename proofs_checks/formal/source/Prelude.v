(** This file gives a meaning to the Python and the NumPy that the translator prints. It is trusted.
    Read it against one rule: wherever a definition gives anything but [Error], Python gives the same.
    [Error] means that Python raises, or that we do not model what it does. As an element of a sequence, it means
    that we do not know that element. The rule has four limits.
    - A float is read as a real number, and a count as a whole number of any size. Nothing rounds or overflows.
    - A [Real] may stand for an int of the same value.
    - An empty array has no dtype. In Python `np.array([])` holds floats, and so cannot be an index. Here it can.
    - Floats and Fractions differ only in what `type` says of them, and it says the same of all: see [exact] below.
      So no conversion between them shows, and nor does a NumPy function that takes floats but refuses Fractions.

    A function of a module is named like [math_log], a method like [method_sum], and an operator like [op_Add].
    The names of any keywords follow, as in [numpy_zeros_dtype]. *)
From Coq Require Export String.
From MNL Require Export Specification.
From Coq Require Export ZArith List.

(** * Numbers. The theorems take the reals. Coq cannot compute with those, so the comparison with NumPy
    takes the same definitions on rational numbers. *)

Module Type NUMBERS.
  Parameter Inline number : Set.
  Parameter Inline of_whole : Z -> number.
  Parameter Inline plus minus times divided larger : number -> number -> number.
  Parameter Inline square_root logarithm : number -> number.
  Parameter Inline less less_or_equal equal : number -> number -> bool.
End NUMBERS.

Definition decide (P : Prop) : bool := if ClassicalDedekindReals.sig_not_dec P then true else false.

Module RealNumbers <: NUMBERS.
  Definition number := R.
  Definition of_whole := IZR.
  Definition plus := Rplus.
  Definition minus := Rminus.
  Definition times := Rmult.
  Definition divided := Rdiv.
  Definition larger := Rmax.
  Definition square_root := R_sqrt.sqrt.
  Definition logarithm := ln.
  Definition less x y := decide (x < y).
  Definition less_or_equal x y := decide (x <= y).
  Definition equal (x y : R) := decide (x = y).
End RealNumbers.

Module Python (Import Numbers : NUMBERS).

(** * Values. An array has one dimension. A dict maps None or whole numbers to whole numbers, in order of insertion.
    [Named] is a class or a function, and [Method] is a method that is passed on without being called. *)

Inductive kind := Array | List | Tuple | Iterator.
Inductive value :=
| Error | Nothing | Bool (b : bool) | Int (z : Z) | Real (x : number) | Infinity | Text (s : string)
| Named (name : string) | Method (name : string) (owner : value)
| Seq (k : kind) (items : list value) | Set_ (items : list value)
| Counter (rows : list (option Z * Z)) | Dict (rows : list (option Z * Z))
| Object (class : string) (fields : string -> value).

(** [def [a; b] => e] is the function that gives e for two arguments, and [Error] for anything else. *)
Definition function := list value -> value.
Notation "'def' p => e" := (fun arguments : list value => match arguments with p => e | _ => Error end)
  (at level 200, p pattern).

(** The theorems hold in every world. [fuel] limits the turns of a `while`. With [exact], every real has the type
    Fraction, and otherwise none has. [foreign] gives the methods of classes that are not translated. *)
Class World := { fuel : nat; exact : bool; foreign : string -> function }.

Definition guard (condition : bool) (v : value) := if condition then v else Error.
Definition is_error v := match v with Error => true | _ => false end.
Definition is_number v := match v with Int _ | Real _ => true | _ => false end.
Definition is_int v := match v with Int _ => true | _ => false end.
Definition is_real v := match v with Real _ => true | _ => false end.
Definition is_bool v := match v with Bool _ => true | _ => false end.
Definition is_true v := match v with Bool b => b | _ => false end.
Definition is_array v := match v with Seq Array _ => true | _ => false end.
Definition is_named name v := match v with Named other => String.eqb name other | _ => false end.
Definition has_int (z : Z) xs := existsb (fun v => match v with Int y => (z =? y)%Z | _ => false end) xs.
Definition real v := match v with Int z => of_whole z | Real x => x | _ => of_whole 0 end.
Definition items v := match v with Seq _ xs => xs | _ => [] end.
Definition ratio a b := Real (divided (of_whole a) (of_whole b)).
Notation int n := (Int (Z.of_nat n)).

(** * Calls and assignments. An [Error] in an argument, or on the right of an assignment, ends the function.
    Python's iterators can be read only once, and ours any number of times. So an iterator may only go to the prelude,
    by [f![a]], or to a variable that is read once, by [x <~ a]. The forms [f@[a]] and [x <- a] refuse it. *)

Definition is_reusable v := match v with Error | Seq Iterator _ => false | _ => true end.
Definition call (f : function) arguments := if forallb is_reusable arguments then f arguments else Error.
Definition call_once (f : function) arguments := if existsb is_error arguments then Error else f arguments.
Definition bind v (rest : value -> value) := if is_reusable v then rest v else Error.
Definition bind_once v (rest : value -> value) := if is_error v then Error else rest v.
Definition unpack v (rest : function) := match v with Seq Tuple xs => rest xs | _ => Error end.
Definition define (f : function) (rest : function -> value) := rest f.

Notation "f @ arguments" := (call f arguments) (at level 8, arguments at level 0, format "f @ arguments").
Notation "f ! arguments" := (call_once f arguments) (at level 8, arguments at level 0, format "f ! arguments").
Notation "x <- e ;; rest" := (bind e (fun x => rest)) (at level 100, e at next level, right associativity).
Notation "x <~ e ;; rest" := (bind_once e (fun x => rest)) (at level 100, e at next level, right associativity).
Notation "' p <- e ;; rest" := (unpack e (def p => rest))
  (at level 100, p pattern, e at next level, right associativity).

(** A value that nothing can change may have any number of names. sharing.py says where this is asked for. *)
Fixpoint cannot_change v := match v with
  | Nothing | Bool _ | Int _ | Real _ | Infinity | Text _ | Named _ => true
  | Seq Tuple xs => forallb cannot_change xs
  | _ => false end.
Definition unchanging := def [a] => guard (cannot_change a) a.

(** * Branches and loops. A loop's body is given the rest of the loop, and calls it with the new state. *)

Definition truth v := match v with
  | Bool b => Some b
  | Seq (List | Tuple) xs | Set_ xs => Some (match xs with [] => false | _ => true end)
  | _ => None end.
Definition If test (yes no : value) := match truth test with Some b => if b then yes else no | None => Error end.
Definition Or a b := If a a b.
Definition And a b := If a b a.
Definition op_Not := def [a] => If a (Bool false) (Bool true).
Fixpoint turns n (body : function -> function) : function :=
  match n with O => fun _ => Error | S m => body (turns m body) end.
Definition While `{World} state body := turns fuel body state.
Definition For v state (body : value -> function -> function) (after : function) :=
  match v with Seq _ xs => fold_right body after xs state | _ => Error end.
(** A generator is run to its end at once. That is the same, because nothing that it reads changes meanwhile. *)
Definition yielding := def [Seq Iterator xs; x] => Seq Iterator (xs ++ [x]).
(** One loop of a comprehension. Each turn gives a list, and these are joined. *)
Definition joined a b := match a, b with Seq List xs, Seq List ys => Seq List (xs ++ ys) | _, _ => Error end.
Definition Each v (turn : value -> value) :=
  match v with Seq _ xs => fold_right joined (Seq List []) (map turn xs) | _ => Error end.

(** * Objects. A method that changes its object gives the pair of its result and the new object. *)

Definition blank class := Object class (fun _ => Error).
Definition get name := def [a] => match a with
  | Object _ fields => fields name
  | Dict _ => guard (String.eqb name "get") (Method name a)
  | Seq List _ => guard (String.eqb name "__getitem__") (Method name a)
  | _ => Error end.
Definition set name := def [Object class fields; v] =>
  Object class (fun other => if String.eqb other name then v else fields other).
Definition self_of := def [Seq Tuple [Nothing; self]] => self.
Definition look_up {A} (table : list (string * A)) default name :=
  match find (fun row => String.eqb (fst row) name) table with Some row => snd row | None => default end.
(** This makes a NamedTuple, or a dataclass before its `__post_init__`. *)
Definition record class names : function := fun values => Object class (look_up (combine names values) Error).
Definition dispatch `{World} name (table : list (string * function)) : function := fun arguments =>
  match arguments with Object class _ :: _ => look_up table (foreign name) class arguments | _ => Error end.

(** * Arithmetic. With an array among the arguments, it goes element by element, and all arrays have one length. *)

Definition sequence k xs := if existsb is_error xs then Error else Seq k xs.
Definition element i v := if is_array v then nth i (items v) Error else v.
Definition elementwise (operation : function) : function := fun arguments =>
  match find is_array arguments with
  | None => operation arguments
  | Some a => let n := length (items a) in
      guard (forallb (fun v => if is_array v then length (items v) =? n else is_number v) arguments)
        (sequence Array (map (fun i => operation (map (element i) arguments)) (seq 0 n)))
  end.
Definition on_reals (f : number -> number -> value) := def [a; b] =>
  if is_number a && is_number b then f (real a) (real b) else Error.
Definition arithmetic (on_ints : Z -> Z -> Z) (otherwise : number -> number -> number) : function := fun arguments =>
  match arguments with
  | [Int a; Int b] => Int (on_ints a b)
  | _ => on_reals (fun x y => Real (otherwise x y)) arguments end.

Definition op_Add := elementwise (arithmetic Z.add plus).
Definition op_Sub := elementwise (arithmetic Z.sub minus).
Definition op_Mult := elementwise (arithmetic Z.mul times).
Definition op_Div := elementwise (on_reals (fun x y => guard (negb (equal y (of_whole 0))) (Real (divided x y)))).
Definition op_USub := def [a] => op_Sub [Int 0; a].
Definition root x := guard (less_or_equal (of_whole 0) x) (Real (square_root x)).
Definition op_Pow := elementwise (on_reals (fun x y => guard (equal y (real (ratio 1 2))) (root x))).
Definition in_place_Add := arithmetic Z.add plus.
Definition in_place_Sub : function := fun arguments =>
  match arguments with [Infinity; Int _] => Infinity | _ => arithmetic Z.sub minus arguments end.

Definition math_sqrt := def [a] => guard (is_number a) (root (real a)).
Definition math_log := def [Real x] => guard (less (of_whole 0) x) (Real (logarithm x)).
Definition builtins_max := def [Real x; Int z] => Real (larger x (of_whole z)).
Definition numpy_sqrt := elementwise math_sqrt.
Definition numpy_maximum := elementwise (arithmetic Z.max larger).
Definition numpy_where := def [Seq Array mask; yes; no] =>
  elementwise (def [Bool b; Real x; Real y] => Real (if b then x else y)) [Seq Array mask; yes; no].
Definition total_of xs := fold_right plus (of_whole 0) (map real xs).
Definition method_sum := def [Seq Array xs] => guard (forallb is_real xs) (Real (total_of xs)).
Definition method_dot := def [Seq Array xs; Seq Array ys] => method_sum![op_Mult [Seq Array xs; Seq Array ys]].
Definition builtins_sum := def [Seq _ xs] =>
  guard (forallb is_int xs) (fold_right (fun x total => in_place_Add [x; total]) (Int 0) xs).

(** * Comparisons, types and truth *)

Definition compare (test : number -> number -> bool) := elementwise (on_reals (fun x y => Bool (test x y))).
Definition op_Lt : function := fun arguments =>
  match arguments with [Int _; Infinity] => Bool true | _ => compare less arguments end.
Definition op_LtE := compare less_or_equal.
Definition op_Gt := def [a; b] => op_Lt [b; a].
Definition op_GtE := def [a; b] => op_LtE [b; a].
Definition op_Eq := compare equal.
Definition op_NotEq := compare (fun x y => negb (equal x y)).
Definition op_Is := def [a; b] => match a, b with
  | Nothing, Nothing => Bool true
  | _, Nothing => Bool false
  | Named name, Named _ => Bool (is_named name b)
  | _, _ => Error end.
Definition op_IsNot := def [a; b] => op_Not![op_Is [a; b]].
Definition builtins_all := def [Seq _ xs] => guard (forallb is_bool xs) (Bool (forallb is_true xs)).

(** All that can be asked of the type of a number is whether it is Fraction. So `type` gives a bare object. *)
Definition builtins_type `{World} := def [a] =>
  guard (is_number a) (Object "type" (fun name => guard (String.eqb name "is Fraction") (Bool (is_real a && exact)))).
Definition op_In := def [a; Seq Tuple types] =>
  let answers := map (fun t => get "is Fraction" [t]) types in
  guard (is_named "fractions.Fraction" a && forallb is_bool answers) (Bool (existsb is_true answers)).
Definition builtins_float := def [a] => guard (is_number a) (Real (real a)).

(** * Sequences *)

Definition Seq_of k : function := Seq k.
Definition builtins_tuple := def [Seq _ xs] => Seq Tuple xs.
Definition builtins_list := def [Seq _ xs] => guard (forallb is_number xs) (Seq List xs).
Definition builtins_len := def [a] => match a with
  | Seq (Array | List | Tuple) xs => int (length xs)
  | Dict rows => int (length rows)
  | _ => Error end.
Definition builtins_enumerate := def [Seq _ xs] =>
  Seq Iterator (map (fun i => Seq Tuple [int i; nth i xs Error]) (seq 0 (length xs))).
Definition builtins_set := def [Seq _ xs] => guard (forallb is_int xs) (Set_ xs).
Definition op_BitAnd := def [Set_ xs; Set_ ys] =>
  Set_ (filter (fun x => match x with Int z => has_int z ys | _ => false end) xs).
Definition method_append := def [Seq List xs; x] => guard (is_number x) (Seq Tuple [Nothing; Seq List (xs ++ [x])]).
Definition method_pop := def [Seq List xs] => sequence Tuple [last xs Error; Seq List (removelast xs)].
Definition method_tolist := def [Seq Array xs] => Seq List xs.

(** An array is converted only to the type that it has already. *)
Definition method_astype := def [Seq Array xs; dtype] =>
  guard (is_named "builtins.float" dtype && forallb is_real xs) (Seq Array xs).
Definition numpy_array := def [Seq List xs] => guard (forallb is_real xs) (Seq Array xs).
Definition int_array xs dtype := guard (is_named "builtins.int" dtype && forallb is_int xs) (Seq Array xs).
Definition numpy_array_dtype := def [Seq List xs; dtype] => int_array xs dtype.
Definition numpy_asarray : function := fun arguments => match arguments with
  | [Seq Array xs] => Seq Array xs
  | [Seq Array xs; dtype] => int_array xs dtype
  | _ => Error end.
Definition numpy_zeros_dtype := def [Int n; dtype] =>
  guard (is_named "numpy.int64" dtype && (0 <=? n)%Z) (Seq Array (map (fun _ => Int 0) (seq 0 (Z.to_nat n)))).
Definition numpy_zeros_like := def [Seq Array xs] => guard (forallb is_int xs) (Seq Array (map (fun _ => Int 0) xs)).

Definition masked (xs mask : list value) := map fst (filter (fun pair => is_true (snd pair)) (combine xs mask)).
Definition itertools_compress := def [Seq _ xs; Seq _ mask] =>
  guard (forallb is_bool mask) (Seq Iterator (masked xs mask)).
Definition numpy_flatnonzero := def [Seq Array mask] =>
  guard (forallb is_bool mask) (Seq Array (masked (map (fun i => int i) (seq 0 (length mask))) mask)).

(** * Dicts and Counters *)

Definition key_value key := match key with Some z => Int z | None => Nothing end.
Definition with_key v (f : option Z -> value) := match v with Int z => f (Some z) | Nothing => f None | _ => Error end.
Definition same_key a b := match a, b with Some y, Some z => (y =? z)%Z | None, None => true | _, _ => false end.
Fixpoint stored (rows : list (option Z * Z)) key :=
  match rows with [] => None | (k, n) :: rest => if same_key k key then Some n else stored rest key end.
Definition count rows key := match stored rows key with Some n => n | None => 0%Z end.
Fixpoint store (rows : list (option Z * Z)) key n := match rows with
  | [] => [(key, n)]
  | (k, m) :: rest => if same_key k key then (k, n) :: rest else (k, m) :: store rest key n end.

Definition collections_Counter := def [] => Counter [].
Definition add_row d pair := match d, pair with
  | Dict rows, Seq Tuple [key; Int n] => with_key key (fun k => Dict (store rows k n))
  | _, _ => Error end.
Definition dict_of := def [Seq List pairs] => fold_left add_row pairs (Dict []).
Definition method_get : function := fun arguments => match arguments with
  | [Dict rows; key] => with_key key (fun k => key_value (stored rows k))
  | [Dict rows; key; Int default] => with_key key (fun k => Int (match stored rows k with Some n => n | None => default end))
  | _ => Error end.
Definition method_items := def [(Dict rows | Counter rows)] =>
  Seq Iterator (map (fun row => Seq Tuple [key_value (fst row); Int (snd row)]) rows).
Definition builtins_max_default := def [Dict rows; Int default] =>
  match map (fun row => key_value (fst row)) rows with
  | [] => Int default
  | first :: others => fold_right (fun x y => arithmetic Z.max larger [x; y]) (guard (is_int first) first) others end.

(** * Subscripts. A negative one counts from the end. [item] gives a number or a copy, and never a shared part. *)

Definition position (xs : list value) z := Z.to_nat (if (z <? 0)%Z then z + Z.of_nat (length xs) else z).
Definition entry xs i := match i with
  | Int z => guard (- Z.of_nat (length xs) <=? z)%Z (nth (position xs z) xs Error)
  | _ => Error end.
Definition item : function := fun arguments => match arguments with
  | [Seq Array xs; Int z] => entry xs (Int z)
  | [Seq (List | Tuple) xs; Int z] => guard (forallb is_number xs) (entry xs (Int z))
  | [Seq Array xs; Seq (Array | List) ys] =>
      if forallb is_bool ys && (length ys =? length xs) then Seq Array (masked xs ys)
      else sequence Array (map (entry xs) ys)
  | [Counter rows; Int key] => Int (count rows (Some key))
  | _ => Error end.
Definition method_item := def [Seq Array xs; i] => entry xs i.
Definition prefix := def [Seq Array xs; Int n] => guard (0 <=? n)%Z (Seq Array (firstn (Z.to_nat n) xs)).

Definition put (a : value) (change : value * value) := match a, change with
  | Seq Array xs, (Int z, Int n) => guard (is_int (entry xs (Int z)))
      (Seq Array (map (fun i => if i =? position xs z then Int n else nth i xs Error) (seq 0 (length xs))))
  | _, _ => Error end.
Definition set_item : function := fun arguments => match arguments with
  | [Seq Array xs; Int z; v] => put (Seq Array xs) (Int z, v)
  | [Seq Array xs; Seq List ys; Seq Array vs] =>
      guard (length ys =? length vs) (fold_left put (combine ys vs) (Seq Array xs))
  | [Counter rows; Int key; Int n] => Counter (store rows (Some key) n)
  | [Dict rows; key; Int n] => with_key key (fun k => Dict (store rows k n))
  | _ => Error end.

(** * Functions as values *)

Definition call_value := def [f; a] => match f with
  | Named name =>
      if String.eqb name "builtins.len" then builtins_len [a]
      else guard (String.eqb name "fractions.Fraction" || String.eqb name "builtins.float") (builtins_float [a])
  | Method name owner => if String.eqb name "get" then method_get [owner; a] else item [owner; a]
  | _ => Error end.
Definition builtins_map := def [f; Seq _ xs] => sequence Iterator (map (fun x => call_value [f; x]) xs).

(** * Order. [sort_by] is stable. After `partition`, only the one element that NumPy promises is known,
    and the others are [Error]. *)

Fixpoint insert {A} (key : A -> number) x l :=
  match l with [] => [x] | y :: rest => if less (key y) (key x) then y :: insert key x rest else x :: l end.
Definition sort_by {A} (key : A -> number) l := fold_right (insert key) [] l.
Definition falling v := minus (of_whole 0) (real v).
Definition ranking (key : value -> number) xs :=
  map (fun i => int i) (sort_by (fun i => key (nth i xs Error)) (seq 0 (length xs))).

Definition builtins_sorted := def [Seq _ xs] => guard (forallb is_number xs) (Seq List (sort_by real xs)).
Definition builtins_sorted_key_reverse := def [Seq _ xs; f; Bool true] =>
  guard (forallb (fun x => is_number (call_value [f; x])) xs)
    (Seq List (sort_by (fun x => falling (call_value [f; x])) xs)).
Definition method_sort := def [Seq Array xs] =>
  guard (forallb is_number xs) (Seq Tuple [Nothing; Seq Array (sort_by real xs)]).
Definition numpy_argsort_kind := def [Seq Array xs; Text how] =>
  guard (String.eqb how "stable" && forallb is_number xs) (Seq Array (ranking real xs)).
Definition method_argsort_kind := numpy_argsort_kind.
Definition method_argmax := def [Seq Array xs] => guard (forallb is_number xs) (hd Error (ranking falling xs)).
Definition method_partition := def [Seq Array xs; Int z] =>
  let promised i := if i =? position xs z then nth i (sort_by real xs) Error else Error in
  guard (forallb is_number (entry xs (Int z) :: xs)) (Seq Tuple [Nothing; Seq Array (map promised (seq 0 (length xs)))]).

(** * The checks of arguments, in mnl_ref.inputs. They are not translated. Each is given here by a condition under
    which it accepts, and by what it then returns. The proofs have to meet these conditions. As everywhere,
    keywords are part of a name: [inputs_as_amount_positive] is `as_amount(…, positive=…)`. *)

Definition is_amount v := is_number v && less_or_equal (of_whole 0) (real v).
Definition is_positive v := is_number v && less (of_whole 0) (real v).
Definition is_from least v := match v with Int z => (least <=? z)%Z | _ => false end.
Definition is_list v := match v with Seq (Array | List | Tuple) _ => true | _ => false end.
Definition amounts (allowed : value -> bool) v :=
  if is_array v then guard (forallb allowed (items v)) (Seq Array (map (fun x => Real (real x)) (items v)))
  else guard (allowed v) v.
Fixpoint rises (least limit : Z) xs := match xs with
  | [] => true
  | Int z :: rest => (least <=? z)%Z && (z <? limit)%Z && rises (z + 1) limit rest
  | _ => false end.

Definition inputs_as_whole : function := fun arguments => match arguments with
  | [a; Text _] => guard (is_from 0 a) a
  | [a; Text _; Int least] => guard (is_from least a) a
  | _ => Error end.
Definition inputs_as_amount := def [a; Text _] => guard (is_amount a) a.
Definition inputs_as_positive := def [a; Text _] => guard (is_positive a) (Real (real a)).
Definition inputs_as_amount_positive := def [a; Text _; Bool true] => guard (is_positive a) a.
Definition inputs_as_switch := def [Bool b; Text _] => Bool b.
Definition inputs_as_numbers := def [a; Text _] =>
  guard (is_list a && (1 <=? length (items a))) (amounts is_amount (Seq Array (items a))).
Definition inputs_as_wholes := def [a; Text _] =>
  guard (is_list a && forallb (is_from 0) (items a)) (Seq Tuple (items a)).
Definition inputs_as_rows_of_sets := def [a; name; Int 0; Bool true] =>
  guard (is_list a) (sequence Tuple (map (fun row => inputs_as_wholes [row; name]) (items a))).
Definition inputs_as_bound_terms := def [mean; n; scale] =>
  _ <- elementwise (fun _ => Nothing) [mean; n; scale];;  (* the shapes agree *)
  sequence Tuple [amounts is_amount mean; amounts is_positive n; amounts is_amount scale].
Definition inputs_check_paired := def [a; b] =>
  guard (is_list a && is_list b && (length (items a) =? length (items b))) Nothing.
Definition inputs_as_assortment := def [Seq _ xs; Int n] => guard (rises 0 n xs) (Seq Tuple xs).
Definition inputs_as_choice := def [choice; Seq Tuple offer] =>
  match choice with Nothing => Nothing | Int z => guard ((0 <=? z)%Z && has_int z offer) choice | _ => Error end.
Definition is_sale offer (row : option Z * Z) :=
  match row with (Some product, n) => has_int product offer && (0 <? n)%Z | _ => false end.
Definition inputs_as_sales := def [Counter rows; Seq Tuple offer] => guard (forallb (is_sale offer) rows) (Dict rows).
Definition inputs_no_overflow := def [a; Text _] => a.
(** This check calls the constraint's own `check_products`. Any object that it is given is taken to have all the
    members of a constraint. *)
Definition constraints_as_constraint (check_products : function) := def [a; n] =>
  constraint <- match a with Nothing => record "Unconstrained" [] [] | _ => a end;;
  _ <- check_products@[constraint; n];;
  constraint.

End Python.

Module OnReals := Python RealNumbers.
