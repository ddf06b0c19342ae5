(** Running the source on symbols. No proof names a Python variable: [run] steps through whatever statements it finds,
    and leaves as goals those conditions for not raising that it cannot prove. *)
From MNL Require Export Lists.

(** After a wrong edit, a search could go on for ever. *)
#[export] Set Default Timeout 100.

Notation fine v := (is_reusable v = true).
Notation wholes N n := (Seq Array (map (fun i => int (n i)) (seq 0 N))).
Definition holds (Q : value -> Prop) e := Q e.

(** * Statements *)

Lemma fine_not_error v : fine v -> is_error v = false.
Proof. now destruct v. Qed.
Lemma fine_seq k xs : k <> Iterator -> fine (Seq k xs).
Proof. now destruct k. Qed.
Lemma all_fine v vs : fine v -> forallb is_reusable vs = true -> forallb is_reusable (v :: vs) = true.
Proof. simpl. now intros ->. Qed.
Lemma no_errors v vs : is_error v = false -> existsb is_error vs = false -> existsb is_error (v :: vs) = false.
Proof. simpl. now intros ->. Qed.

Lemma guard_rule b e v : b = true -> e = v -> guard b e = v.
Proof. now intros ->. Qed.
Lemma call_rule f es vs v : es = vs -> forallb is_reusable vs = true -> f vs = v -> call f es = v.
Proof. unfold call. now intros -> ->. Qed.
Lemma call_once_rule f es vs v : es = vs -> existsb is_error vs = false -> f vs = v -> call_once f es = v.
Proof. unfold call_once. now intros -> ->. Qed.
Lemma enter_rule Q f es vs : es = vs -> forallb is_reusable vs = true -> holds Q (f vs) -> holds Q (call f es).
Proof. unfold call. now intros -> ->. Qed.
Lemma uncall f vs v : call f vs = v -> is_error v = false -> f vs = v.
Proof. unfold call. destruct forallb; now intros <-. Qed.
Lemma cons_rule (e v : value) es vs : e = v -> es = vs -> e :: es = v :: vs.
Proof. congruence. Qed.
Lemma bind_rule Q e k v : e = v -> fine v -> holds Q (k v) -> holds Q (bind e k).
Proof. unfold bind. now intros -> ->. Qed.
Lemma bind_once_rule Q e k v : e = v -> is_error v = false -> holds Q (k v) -> holds Q (bind_once e k).
Proof. unfold bind_once. now intros -> ->. Qed.
Lemma unpack_rule Q e k vs : e = Seq Tuple vs -> holds Q (k vs) -> holds Q (unpack e k).
Proof. now intros ->. Qed.
Lemma If_rule Q e v b yes no : e = v -> truth v = Some b -> holds Q (if b then yes else no) -> holds Q (If e yes no).
Proof. unfold If. now intros -> ->. Qed.
Lemma define_rule (P : function -> Prop) Q f k : P f -> (forall g, P g -> holds Q (k g)) -> holds Q (define f k).
Proof. unfold define. auto. Qed.
(** [I] says what holds of the state while the items xs are still to come. *)
Lemma For_rule {X} (I : list X -> list value -> Prop) Q e k g xs state body rest : e = Seq k (map g xs) -> I xs state ->
  (forall x xs s again, I (x :: xs) s -> (forall t, I xs t -> holds Q (again t)) -> holds Q (body (g x) again s)) ->
  (forall s, I [] s -> holds Q (rest s)) -> holds Q (For e state body rest).
Proof. intros -> H Hbody Hrest. simpl. revert state H. induction xs; simpl; eauto. Qed.
Lemma Each_rule {X} e k (g : X -> value) xs turn h : e = Seq k (map g xs) ->
  (forall x, In x xs -> turn (g x) = Seq List (h x)) -> Each e turn = Seq List (flat_map h xs).
Proof. intros -> H. simpl. induction xs; simpl; [easy|]. now rewrite H, IHxs by auto using in_eq, in_cons. Qed.
Lemma return_rule (Q : value -> Prop) e v : e = v -> Q v -> holds Q e.
Proof. now intros ->. Qed.
Lemma equation e v : holds (fun x => x = v) e -> e = v.
Proof. easy. Qed.

Lemma first_rule (op : value -> value -> value) a v b w : a = v -> op v b = w -> op a b = w.
Proof. now intros ->. Qed.
Lemma Or_bools x b y : b = Bool y -> Or (Bool x) b = Bool (x || y).
Proof. intros ->. now destruct x. Qed.
Lemma And_bools x b y : b = Bool y -> And (Bool x) b = Bool (x && y).
Proof. intros ->. now destruct x. Qed.
Lemma Or_tuples l b m : b = integers Tuple m -> Or (integers Tuple l) b = integers Tuple (match l with [] => m | _ => l end).
Proof. intros ->. now destruct l. Qed.
Lemma Not_rule v b : truth v = Some b -> op_Not [v] = Bool (negb b).
Proof. unfold op_Not, If. intros ->. now destruct b. Qed.

(** * Arrays *)

Lemma all_map {A} (P : value -> bool) (f : A -> value) l : (forall i, In i l -> P (f i) = true) -> forallb P (map f l) = true.
Proof. intros H. apply forallb_forall. intros x (i & <- & Hi)%in_map_iff. auto. Qed.
Lemma all_cons (P : value -> bool) x xs : P x = true -> forallb P xs = true -> forallb P (x :: xs) = true.
Proof. simpl. now intros ->. Qed.
Lemma both a b : a = true -> b = true -> a && b = true.
Proof. now intros ->. Qed.

Lemma sequence_rule {A} k (f h : A -> value) l : (forall i, In i l -> f i = h i) -> (forall i, is_error (h i) = false) ->
  sequence k (map f l) = Seq k (map h l).
Proof.
  intros E H. rewrite (map_ext_in _ _ _ E). unfold sequence. replace (existsb _ _) with false; auto.
  clear E. induction l; simpl; now rewrite ?H.
Qed.
Lemma sequence_of_few k es vs : es = vs -> existsb is_error vs = false -> sequence k es = Seq k vs.
Proof. unfold sequence. now intros -> ->. Qed.

Inductive column (l : list nat) : value -> (nat -> value) -> Prop :=
| of_array f : column l (Seq Array (map f l)) f
| of_number v : is_number v = true -> column l v (fun _ => v).

Lemma elementwise_rule l op args fs h : Forall2 (column l) args fs -> existsb is_array args = true ->
  (forall i, In i l -> op (map (fun f => f i) fs) = h i) -> (forall i, is_error (h i) = false) ->
  elementwise op args = Seq Array (map h l).
Proof.
  intros C E H Hh. unfold elementwise.
  assert (S : forallb (fun v => if is_array v then length (items v) =? length l else is_number v) args = true).
  { clear E H. induction C as [|? ? ? ? [f | v Hv]]; [easy | apply all_cons; auto..]; [apply Nat.eqb_eq, map_length | now destruct v]. }
  destruct find as [a|] eqn:F; [|apply existsb_exists in E as (x & Hx & E); now rewrite (find_none _ _ F x Hx) in E].
  apply find_some in F as [Ha Ea]. pose proof (proj1 (forallb_forall _ _) S a Ha) as L. cbv beta in L. rewrite Ea in L.
  apply Nat.eqb_eq in L. cbv zeta. rewrite L.
  apply guard_rule; auto. rewrite <- (by_position l O) at 2. rewrite map_map. apply sequence_rule; auto.
  intros i Hi. apply in_seq in Hi. rewrite <- H by now apply nth_In. f_equal. clear - C Hi.
  induction C as [|? ? ? ? [f | v Hv]]; simpl; f_equal; auto; [now apply nth_map | now destruct v].
Qed.
Lemma scalar_rule op args v : find is_array args = None -> op args = v -> elementwise op args = v.
Proof. unfold elementwise. now intros ->. Qed.

Lemma position_int xs i : position xs (Z.of_nat i) = i.
Proof. unfold position. destruct (Z.ltb_spec (Z.of_nat i) 0); lia. Qed.
Lemma entry_int xs i : entry xs (int i) = nth i xs Error.
Proof. apply guard_rule; [apply Z.leb_le; lia | now rewrite position_int]. Qed.
Lemma entry_table f N i : (i < N)%nat -> entry (map f (seq 0 N)) (int i) = f i.
Proof. rewrite entry_int. apply nth_table. Qed.
Lemma entry_map f l i : (i < length l)%nat -> entry (map f l) (int i) = f (nth i l O).
Proof. rewrite entry_int. apply nth_map. Qed.
Lemma from_the_end (f : nat -> value) l K : (0 < K < length l)%nat ->
  position (map f l) (0 - Z.of_nat K) = (length l - K)%nat /\ entry (map f l) (Int (0 - Z.of_nat K)) = f (nth (length l - K) l O).
Proof.
  intros H. assert (E : position (map f l) (0 - Z.of_nat K) = (length l - K)%nat).
  { unfold position. rewrite map_length. destruct (Z.ltb_spec (0 - Z.of_nat K) 0); lia. }
  split; auto. apply guard_rule; [rewrite map_length; apply Z.leb_le; lia|]. rewrite E. apply nth_map. lia.
Qed.

Lemma masked_map (f : nat -> value) b l : masked (map f l) (map (fun i => Bool (b i)) l) = map f (filter b l).
Proof. unfold masked. induction l; simpl; auto. destruct (b a); simpl; congruence. Qed.
Lemma mask_rule (f : nat -> value) b l :
  item [Seq Array (map f l); Seq Array (map (fun i => Bool (b i)) l)] = Seq Array (map f (filter b l)).
Proof. simpl. now rewrite all_map, !map_length, Nat.eqb_refl, masked_map. Qed.
Lemma gather_rule k xs l v : k = Array \/ k = List -> sequence Array (map (fun i => entry xs (int i)) l) = v ->
  item [Seq Array xs; integers k l] = v.
Proof. intros H <-. rewrite <- (map_map (fun i => int i) (entry xs)). destruct H; subst; destruct l, xs; reflexivity. Qed.

Lemma put_rule N g j z : (j < N)%nat -> put (Seq Array (map (fun i => Int (g i)) (seq 0 N))) (int j, Int z) =
  Seq Array (map (fun i => Int (if i =? j then z else g i)) (seq 0 N)).
Proof.
  intros H. apply guard_rule; [now rewrite entry_table|].
  rewrite map_length, seq_length, position_int. apply table_ext. intros i Hi. rewrite nth_table by auto. now destruct (i =? j).
Qed.
Lemma scatter_rule N u l g : (forall i, In i l -> (i < N)%nat) ->
  set_item [Seq Array (map (fun i => Int (g i)) (seq 0 N)); integers List l; Seq Array (map (fun i => Int (u i)) l)] =
  Seq Array (map (fun i => Int (if set_of l i then u i else g i)) (seq 0 N)).
Proof.
  intros H. apply guard_rule; [now rewrite !map_length, Nat.eqb_refl|]. revert g. induction l as [|j l IH]; intros g; [easy|].
  cbn [map combine fold_left]. rewrite put_rule, IH by auto using in_eq, in_cons. apply table_ext. intros i _.
  unfold set_of. simpl. destruct (Nat.eqb_spec i j), existsb; now subst.
Qed.

Definition argmax N (f : nat -> R) := hd O (sort_by (fun i => 0 - f i) (seq 0 N)).
Lemma argmax_rule N f : (1 <= N)%nat -> method_argmax [vector Array N f] = int (argmax N f) /\ (argmax N f < N)%nat.
Proof.
  intros H. unfold argmax, method_argmax. rewrite ranking_table. unfold falling. cbn [real].
  pose proof (in_sort (fun i => 0 - f i) (seq 0 N)) as S. setoid_rewrite in_seq in S.
  destruct sort_by as [|j l]; [destruct (proj2 (S O)); lia|].
  split; [apply guard_rule; [now apply all_map | easy] | apply S, in_eq].
Qed.

Lemma members_rise N A : rises 0 (Z.of_nat N) (map (fun i => int i) (members N A)) = true.
Proof.
  enough (H : forall n a z, (z <= Z.of_nat a)%Z -> (a + n <= N)%nat ->
    rises z (Z.of_nat N) (map (fun i => int i) (filter A (seq a n))) = true) by (apply H; lia).
  induction n; intros a z Hz Ha; simpl; [easy|]. destruct (A a); [simpl; repeat apply both|];
    [apply Z.leb_le | apply Z.ltb_lt | apply IHn..]; lia.
Qed.

Lemma compress_rule F l : itertools_compress [integers List l; Seq Iterator (map Bool (greedy F [] l))] = integers Iterator (picks F [] l).
Proof. apply guard_rule; [now apply all_map | now rewrite masked_greedy]. Qed.
Lemma sorted_rule N k l : distinct_products N l -> builtins_sorted [integers k l] = integers List (members N (set_of l)).
Proof. intros D. apply guard_rule; [now apply all_map | now rewrite (sort_products N)]. Qed.

(** * Dicts *)

Lemma same_key_spec a b : reflect (a = b) (same_key a b).
Proof. destruct a as [y|], b as [z|]; simpl; try destruct (Z.eqb_spec y z); constructor; congruence. Qed.
Notation product i := (Some (Z.of_nat i)).
Lemma same_product i j : same_key (product i) (product j) = (i =? j).
Proof. apply eq_true_iff_eq. simpl. rewrite Z.eqb_eq, Nat.eqb_eq. lia. Qed.
Lemma count_store rows k n key : count (store rows k n) key = if same_key k key then n else count rows key.
Proof.
  unfold count. induction rows as [|[j m] rows IH]; simpl; [now destruct same_key|].
  destruct (same_key_spec j k); simpl; destruct (same_key_spec j key), (same_key_spec k key); congruence.
Qed.

Global Opaque decide guard call call_once bind bind_once unpack If Or And define elementwise sequence entry put dispatch.
Global Opaque While For Each holds.

(** * Real numbers *)

Lemma whole_ratio a : ratio a 1 = Real (IZR a).
Proof. unfold ratio. f_equal. lra. Qed.

Create HintDb conditions.
#[global] Hint Resolve pos_INR sqrt_pos members_rise : conditions.
#[global] Hint Extern 1 (argmax _ _ < _)%nat => apply argmax_rule : conditions.

(** Proves that a formula is positive, or not negative, from its parts. *)
Ltac sign := first [solve [auto 2 with conditions] | lra | lazymatch goal with
  | |- _ <> 0 => apply Rgt_not_eq, Rlt_gt; sign
  | |- 0 <= IZR _ => apply IZR_le; lia
  | |- 0 < IZR _ => apply IZR_lt; lia
  | |- 0 < INR _ => apply lt_0_INR; lia
  | |- 0 <= _ * _ => apply Rmult_le_pos; sign
  | |- 0 <= _ / _ => apply div_nonneg; sign
  | |- 0 <= _ + _ => apply Rplus_le_le_0_compat; sign
  | |- 0 < _ + _ => first [apply Rplus_le_lt_0_compat; sign | apply Rplus_lt_le_0_compat; sign]
  | |- 0 <= _ => apply Rlt_le; solve [auto 2 with conditions] end].

(** Proves that two formulas are equal, if they differ only in the order of their sums and products. *)
Ltac alike :=
  let inside f lhs rhs := match lhs with context [f ?a] => match rhs with context [f ?b] =>
    tryif constr_eq a b then fail else lazymatch rhs with context [f a] => fail | _ => replace a with b by alike end end end in
  unfold Rdiv; rewrite ?plus_IZR, ?S_INR, <- ?INR_IZR_INZ;
  repeat match goal with
  | |- ?lhs = ?rhs => first [inside R_sqrt.sqrt lhs rhs | inside ln lhs rhs | inside Rinv lhs rhs]
  | |- context [Rmax ?a ?b] => lazymatch goal with |- context [Rmax b a] => rewrite (Rmax_comm a b) end
  end; ring.

(** * The evaluator *)

Ltac tidy :=
  cbn [real items is_array is_number is_real andb];
  rewrite ?map_map, ?map_length, ?seq_length, ?Nat2Z.id, ?masked_map, ?total_members; cbn [real]; rewrite <- ?INR_IZR_INZ.

Ltac condition :=
  repeat (tidy; lazymatch goal with
  | |- _ /\ _ => split
  | |- forall _, _ => intro
  | |- _ && _ = true => simple apply both
  | |- forallb _ (map _ _) = true => simple apply all_map
  | |- forallb _ (_ :: _) = true => simple apply all_cons
  | |- cannot_change (Seq Tuple ?xs) = true => change (forallb cannot_change xs = true)
  | |- is_amount _ = true => unfold is_amount
  | |- is_positive _ = true => unfold is_positive
  | |- is_from _ (Int _) = true => apply Z.leb_le
  | |- decide _ = true => apply decide_true; unfold ratio
  | |- negb (decide _) = true => apply decide_false
  | |- (_ <=? _)%Z = true => apply Z.leb_le
  | |- (_ <=? _)%nat = true => apply Nat.leb_le
  | |- (_ =? _)%nat = true => apply Nat.eqb_eq
  | |- _ => idtac end);
  repeat match goal with
  | H : In _ (seq _ _) |- _ => apply in_seq in H; cbn [plus] in H; destruct H as [_ H]
  | H : In _ (members _ _) |- _ => apply in_members in H as [H ?]
  end;
  try solve [lazymatch goal with
    | |- @eq bool _ _ => first [reflexivity | auto 3 with conditions]
    | |- _ => solve [reflexivity | sign | auto 3 with conditions | lia] end].

Ltac strict := first [reflexivity | simple apply all_fine; strict | simple apply no_errors; strict
                     | solve [auto using fine_not_error, fine_seq]].

(** The body of a function at these arguments. A method is first looked up. *)
Ltac unfolded e := match e with
  | ?f (Object ?class ?fields :: ?rest) => lazymatch eval red in f with dispatch ?name ?table =>
      let method := eval cbv [look_up find fst snd String.eqb Ascii.eqb Bool.eqb] in (look_up table (foreign name) class) in
      constr:(method (Object class fields :: rest)) end
  | _ => eval hnf in e end.

(** Solves [e = ?v] with a value. What is known of a function, or of a field, is taken from the context. *)
Ltac evaluate :=
  lazymatch goal with |- ?e = _ =>
  lazymatch e with
  | @nil _ => reflexivity
  | _ :: _ => eapply cons_rule; [evaluate | evaluate]
  | Error => fail "the source raises, or does what Prelude.v does not model"
  | Nothing => reflexivity | Bool _ => reflexivity | Int _ => reflexivity | Real _ => reflexivity | Infinity => reflexivity
  | Text _ => reflexivity | Named _ => reflexivity | Method _ _ => reflexivity | Seq _ _ => reflexivity
  | Set_ _ => reflexivity | Counter _ => reflexivity | Dict _ => reflexivity | Object _ _ => reflexivity
  | ratio ?a 1 => apply whole_ratio
  | call _ _ => eapply call_rule; [evaluate | strict | tidily]
  | call_once _ _ => eapply call_once_rule; [evaluate | strict | tidily]
  | guard _ _ => eapply guard_rule; [condition | evaluate]
  | bind _ _ => apply equation; to_the_end | bind_once _ _ => apply equation; to_the_end
  | unpack _ _ => apply equation; to_the_end | If _ _ _ => apply equation; to_the_end
  | Or _ _ => eapply (first_rule Or); [evaluate | lazymatch goal with
      | |- Or (Bool true) _ = _ => exact (eq_refl (Bool true))
      | |- Or (Bool false) ?b = ?v => change (b = v); evaluate
      | |- Or (Bool _) _ = _ => eapply Or_bools; evaluate
      | |- _ => eapply Or_tuples; evaluate end]
  | And _ _ => eapply (first_rule And); [evaluate | eapply And_bools; evaluate]
  | Each _ _ => eapply Each_rule; [etransitivity; [evaluate | reflexivity] | intros ? ?; cbv beta; evaluate]
  | elementwise _ ?args => lazymatch args with
      | context [Seq Array (map _ ?l)] =>
          eapply (elementwise_rule l); [once (repeat constructor) | reflexivity | pointwise | reflexivity]
      | _ => eapply scalar_rule; [reflexivity | evaluate] end
  | sequence _ (map _ _) => rewrite ?map_map; eapply sequence_rule; [pointwise | reflexivity]
  | sequence _ _ => eapply sequence_of_few; [evaluate | strict]
  | _ => tryif is_var e then reflexivity else tryif known e then idtac else primitive e
  end end
with tidily := etransitivity; [evaluate | tidy; reflexivity]
with pointwise := intros ? ?; cbn [map]; tidily
with known e := lazymatch e with ?f _ => match goal with H : context [f _ = _] |- _ => simple eapply H; condition end end
with primitive e := lazymatch e with
  | entry (map ?f (seq 0 ?N)) (Int 0) => apply (entry_table f N 0); condition
  | entry (map ?f (seq 0 ?N)) (int ?i) => apply (entry_table f N i); condition
  | entry (map ?f ?l) (int ?i) => apply (entry_map f l i); condition
  | item [Seq Array _; Seq Array (map (fun _ => Bool _) _)] => apply mask_rule
  | item [Seq Array _; Seq _ (map _ _)] => eapply gather_rule; [auto | evaluate]
  | put _ _ => apply put_rule; condition
  | set_item [_; Seq List _; _] => apply scatter_rule; condition
  | method_argmax _ => apply argmax_rule; condition
  | itertools_compress _ => apply compress_rule
  | op_In _ => first [exact (eq_refl (Bool true)) | exact (eq_refl (Bool false))]
  | op_Not _ => eapply Not_rule; reflexivity
  | _ => let next := unfolded e in
      lazymatch goal with |- _ = ?v => first [progress change (next = v) | fail 1 "cannot evaluate" e] end; evaluate
  end
with step := lazymatch goal with |- holds _ ?e =>
  lazymatch e with
  | bind _ _ => eapply bind_rule; [evaluate | strict | cbv beta]
  | bind_once _ _ => eapply bind_once_rule; [evaluate | strict | cbv beta]
  | unpack _ _ => eapply unpack_rule; [evaluate | cbv beta iota]
  | If _ _ _ => eapply If_rule; [evaluate | reflexivity | cbn [negb orb andb is_named String.eqb Ascii.eqb Bool.eqb]]
  end end
with to_the_end := lazymatch goal with
  | |- holds _ (bind _ _) => step; to_the_end
  | |- holds _ (bind_once _ _) => step; to_the_end
  | |- holds _ (unpack _ _) => step; to_the_end
  | |- holds _ (If _ _ _) => step; to_the_end
  | |- holds _ _ => eapply return_rule; [evaluate | reflexivity]
  | |- _ => idtac end.

Ltac computes := etransitivity; [evaluate | reflexivity].
Ltac run := repeat step.
(** Begins the body of the function that the goal calls. *)
Ltac enter := repeat lazymatch goal with
  | |- holds _ (call _ _) => eapply enter_rule; [evaluate | strict |]
  | |- holds _ (bind _ _) => fail | |- holds _ (bind_once _ _) => fail
  | |- holds _ (unpack _ _) => fail | |- holds _ (If _ _ _) => fail
  | |- holds ?Q ?e => let body := unfolded e in change (holds Q body) end.
Ltac finish := eapply return_rule; [evaluate | cbv beta].
Tactic Notation "split_on" constr(P) "as" ident(H) := destruct (decide_spec P) as [H | H]; cbn [negb orb andb].
Tactic Notation "split_on" constr(P) := let H := fresh in split_on P as H.
Ltac split_test := lazymatch goal with |- holds _ (if ?test then _ else _) =>
  lazymatch test with context [decide ?P] => split_on P end end.
Ltac fields := cbn [String.eqb Ascii.eqb Bool.eqb].
