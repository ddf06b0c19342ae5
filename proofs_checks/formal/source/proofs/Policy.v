(** What the two policies share: the counts, the bounds, `observe`, and the step from one offer to a whole policy. *)
From MNL Require Export Formulas Optimum.

(** * The bounds *)

Definition bounds (formula : R -> R -> R -> R) scale (n s : nat -> nat) i :=
  if n i =? 0 then 1 else formula (INR (s i) / INR (n i)) (INR (n i)) scale.

Lemma bounds_nonneg N formula scale n s : formula = formula_10 \/ formula = formula_45 -> 0 <= scale ->
  nonnegative N (bounds formula scale n s).
Proof.
  intros H Hscale i _. unfold bounds. destruct (Nat.eqb_spec (n i) 0); [lra|].
  destruct H; subst formula; unfold formula_10, formula_45; [sign|].
  assert (0 <= INR (s i) / INR (n i)) by sign. set (x := INR (s i) / _) in *. pose proof (Rmax_r (sqrt x) x). sign.
Qed.

(** * The Counter of an epoch *)

Fixpoint tally (c : list (option Z * Z)) key :=
  match c with [] => 0%Z | (k, n) :: d => ((if same_key k key then n else 0) + tally d key)%Z end.
Definition sold_from (l : list nat) (c : list (option Z * Z)) :=
  forall key n, In (key, n) c -> (exists i, key = product i /\ In i l) /\ (0 < n)%Z.

Lemma tally_store c k key : tally (store c k (count c k + 1)) key = (tally c key + if same_key k key then 1 else 0)%Z.
Proof.
  unfold count. induction c as [|[j n] c IH]; simpl; [lia|].
  destruct (same_key_spec j k) as [-> |]; simpl; [destruct (same_key k key)|]; lia.
Qed.

Lemma sold_store l c i : In i l -> sold_from l c -> sold_from l (store c (product i) (count c (product i) + 1)).
Proof.
  intros Hi. unfold count. induction c as [|[j n] c IH]; cbn [store stored]; intros H.
  { intros ? ? [[= <- <-] | []]; split; [eauto | lia]. }
  destruct (H j n (in_eq _ _)). assert (sold_from l c) by (intros ? ? ?; apply H; now right).
  destruct (same_key j _); intros key m [[= <- <-] | ?]; auto; [split; [easy | lia] | now apply IH].
Qed.

Lemma sales_rule l c : sold_from l c -> inputs_as_sales [Counter c; integers Tuple l] = Dict c.
Proof.
  intros H. apply guard_rule; [|easy]. apply forallb_forall. intros [key n] [(i & -> & ?) ?]%H.
  apply both; [now apply has_product | now apply Z.ltb_lt].
Qed.

(** Takes a [state] apart. The fields of its estimates get the name e. *)
Ltac open_state H e := let He := fresh "He" in destruct H as (e & ? & ? & ? & ? & ? & ? & ? & ? & He); pose proof He as (? & ? & ?).

Section Policy.
  Context {world : World}.
  Variables (N : nat) (r : nat -> R) (constant : R) (its_class : string) (its_fields : string -> value).
  Notation C := (Object its_class its_fields).
  Hypotheses (HN : (1 <= N)%nat) (Hconstant : 0 < constant).
  Notation "f # name" := (f name%string) (at level 9, only parsing).
  Notation offering A := (integers Tuple (members N A)).

  Definition estimates (e : string -> value) l (n s : nat -> nat) :=
    e#"epochs" = int l /\ e#"epochs_offered" = wholes N n /\ e#"purchases" = wholes N s.

  (** The fields f after l epochs with the counts n and the sales s. c is the Counter, and o the offer or None. *)
  Definition state (f : string -> value) flag l n s c o := exists e,
    f#"revenues" = vector Array N r /\ f#"n_products" = int N /\ f#"constraint" = C /\ f#"constant" = Real constant /\
    f#"explore_all" = flag /\ f#"epoch_purchases" = Counter c /\ f#"_offer" = o /\
    f#"estimates" = Object "Estimates" e /\ estimates e l n s.

  Lemma record_rule e l n s c A n' s' : estimates e l n s -> sold_from (members N A) c ->
    (forall i, (i < N)%nat -> n' i = if A i then S (n i) else n i) ->
    (forall i, Z.of_nat (s' i) = Z.of_nat (s i) + tally c (product i))%Z ->
    holds (fun out => exists e', out = Seq Tuple [Nothing; Object "Estimates" e'] /\ estimates e' (S l) n' s')
      (py_Estimates_record [Object "Estimates" e; offering A; Counter c]).
  Proof.
    intros (El & En & Es) Hc Hn Hs. pose proof (sales_rule _ _ Hc) as Esales. enter. run. clear Esales.
    eapply (For_rule (fun c st => exists e g, st = [Object "Estimates" e] /\ sold_from (members N A) c /\
      e#"epochs" = int (S l) /\ e#"epochs_offered" = wholes N n' /\ e#"purchases" = Seq Array (map (fun i => Int (g i)) (seq 0 N)) /\
      forall i, (Z.of_nat (s' i) = g i + tally c (product i))%Z)); [computes | | |].
    - eexists _, (fun i => Z.of_nat (s i)). split; [easy|]. fields. repeat apply conj; auto; [f_equal; lia|].
      apply table_ext. intros i Hi. rewrite set_of_members, Hn by auto. destruct (A i); f_equal; lia.
    - clear dependent e. clear dependent c. intros [key m] c st again (e & g & -> & Hc & El & En & Es & Hs) IH.
      destruct (Hc key m (in_eq _ _)) as [(j & -> & Hj) _]. cbn [fst snd key_value]. run. apply IH.
      eexists _, _. split; [easy|]. fields. repeat apply conj; try reflexivity; auto; [intros ? ? ?; apply Hc; now right|].
      intros i. rewrite Hs. cbn [tally]. rewrite same_product. destruct (Nat.eqb_spec i j), (Nat.eqb_spec j i); subst; lia.
    - intros st (e' & g & -> & _ & ? & ? & E & Hg). finish. exists e'. repeat split; auto.
      rewrite E. apply table_ext. intros i _. rewrite Hg. simpl. f_equal. lia.
  Qed.

  (** About [py_UCB_bounds], and the methods [py_UCB__bound] and [py_GeneralUCB__bound] that it calls. *)
  Lemma bounds_rule class formula f flag l n s c o :
    (class, formula) = ("UCB"%string, formula_10) \/ (class, formula) = ("GeneralUCB"%string, formula_45) ->
    state f flag l n s c o -> dot_bounds [Object class f] = vector Array N (bounds formula (constant * level N l) n s).
  Proof.
    intros Hclass Hf. open_state Hf e. pose proof (level_nonneg N l).
    assert (py_confidence_scale [int N; int l; Real constant] = Real (constant * level N l))
      by (rewrite scale_rule, <- INR_IZR_INZ by (lia || lra); easy).
    assert (dot_means [Object "Estimates" e] = _) by now apply (means_rule N e n s).
    pose proof (upper_bound_rule N). pose proof (general_upper_bound_rule N).
    destruct Hclass as [[= -> ->] | [= -> ->]]; (etransitivity; [evaluate|]).
    all: apply table_ext; intros i _; unfold bounds; f_equal.
    all: destruct (Nat.eqb_spec (n i) 0) as [-> | E]; [split_on (0 < INR 0); simpl in *; lra|].
    all: assert (0 < INR (n i)) by sign; rewrite ?Z.max_l, ?Z.max_r, <- INR_IZR_INZ by lia.
    all: split_on (0 < INR (n i)); [reflexivity | lra].
  Qed.

  Lemma state_exists flag l n s : exists f, state f flag l n s [] Nothing.
  Proof.
    set (e := look_up [("epochs", int l); ("epochs_offered", wholes N n); ("purchases", wholes N s)]%string Error).
    exists (look_up [("revenues", vector Array N r); ("n_products", int N); ("constraint", C); ("constant", Real constant);
      ("explore_all", flag); ("epoch_purchases", Counter []); ("_offer", Nothing); ("estimates", Object "Estimates" e)]%string Error), e.
    repeat split.
  Qed.

  (** * From one offer to the policy. [allowed l n s] says what a new epoch may offer. *)

  Variables (class : string) (flag : value) (allowed : nat -> (nat -> nat) -> (nat -> nat) -> assortment -> Prop).
  Hypothesis Hclass : (class = "UCB" \/ class = "GeneralUCB")%string.
  Hypothesis Hagree : forall l n s A Q, agree N A Q -> allowed l n s A -> allowed l n s Q.
  Definition selects l n s c out := exists A f,
    out = Seq Tuple [offering A; Object class f] /\ state f flag l n s c (offering A) /\ allowed l n s A.
  Hypothesis Hselect : forall f l n s c, state f flag l n s c Nothing -> holds (selects l n s c) dot_select@[Object class f].

  (** Within an epoch, [py_UCB_select] and [py_GeneralUCB_select] change nothing. *)
  Lemma select_again f l n s c A : state f flag l n s c (offering A) ->
    dot_select [Object class f] = Seq Tuple [offering A; Object class f].
  Proof. intros Hf. open_state Hf e. destruct Hclass as [-> | ->]; computes. Qed.

  (** [py_UCB_observe] counts a sale. *)
  Lemma observe_sale f l n s c A i : state f flag l n s c (offering A) -> In i (members N A) ->
    holds (fun out => exists g, new_self out = Object class g /\
             state g flag l n s (store c (product i) (count c (product i) + 1)) (offering A))
      dot_observe@[Object class f; int i].
  Proof.
    intros Hf Hi. pose proof (select_again _ _ _ _ _ _ Hf). open_state Hf e. apply has_product in Hi. clear Hselect.
    destruct Hclass as [E | E]; rewrite E in *; finish.
    all: eexists; split; [reflexivity|]; exists e; fields; rewrite ?(Z.add_comm 1); auto 10.
  Qed.

  (** [py_UCB_observe] ends an epoch. *)
  Lemma observe_none f l n s c A n' s' : state f flag l n s c (offering A) -> sold_from (members N A) c ->
    (forall i, (i < N)%nat -> n' i = if A i then S (n i) else n i) ->
    (forall i, Z.of_nat (s' i) = Z.of_nat (s i) + tally c (product i))%Z ->
    holds (fun out => exists g, new_self out = Object class g /\ state g flag (S l) n' s' [] Nothing)
      dot_observe@[Object class f; Nothing].
  Proof.
    intros Hf Hc Hn Hs. pose proof (select_again _ _ _ _ _ _ Hf). open_state Hf e. clear Hselect.
    destruct (record_rule e l n s c A n' s' He Hc Hn Hs) as (e' & Erecord & ?).
    change (dot_record [Object "Estimates" e; offering A; Counter c] = Seq Tuple [Nothing; Object "Estimates" e']) in Erecord.
    destruct Hclass as [E | E]; rewrite E in *; finish.
    all: eexists; split; [reflexivity|]; exists e'; fields; auto 10.
  Qed.

  Variable first : string -> value.
  Hypothesis Hfirst : state first flag 0 (fun _ => O) (fun _ => O) [] Nothing.
  Notation p := (Object class first).
  Notation q := (policy_of p).
  Notation fits n h := (allowed (epochs h) n (sales (start h))).

  Lemma policy_agrees h A : offer p h = offering A -> agree N A (q h).
  Proof. unfold policy_of. intros -> i Hi. symmetry. now apply has_member. Qed.

  Lemma invariant h : possible N q h -> exists A f c,
    dot_select@[after p h] = Seq Tuple [offering A; Object class f] /\
    state f flag (epochs h) (offers q h) (sales (start h)) c (offering A) /\ fits (offers q h) h A /\
    sold_from (members N A) c /\ forall i, (Z.of_nat (sales h i) = Z.of_nat (sales (start h) i) + tally c (product i))%Z.
  Proof.
    induction h as [|c h IH]; intros Hh.
    { destruct (Hselect _ _ _ _ _ Hfirst) as (A & f & E & ? & ?). exists A, f, [].
      repeat apply conj; try assumption; [intros ? ? [] | reflexivity]. }
    destruct IH as (A & f & sold & E & Hf & HA & Hsold & Hsales); [destruct c; apply Hh|].
    assert (Hq : agree N A (q h)) by (apply policy_agrees; unfold offer; now rewrite E).
    cbn [after]. rewrite E. cbn [new_self]. destruct c as [i|]; cbn [optional].
    - assert (Hi : In i (members N A)) by (destruct Hh as (_ & Hi & ?); apply in_members; now rewrite (Hq i Hi)).
      destruct (observe_sale _ _ _ _ _ _ i Hf Hi) as (g & -> & Hg). eexists A, g, _.
      repeat apply conj; [exact (select_again _ _ _ _ _ _ Hg) | exact Hg | exact HA | now apply sold_store |].
      intros j. rewrite tally_store, same_product. specialize (Hsales j). cbn [sales start]. destruct (i =? j); lia.
    - destruct (observe_none _ _ _ _ _ _ (offers q (None :: h)) (sales (None :: h)) Hf Hsold) as (g & -> & Hg); auto.
      { intros i Hi. now rewrite (Hq i Hi). }
      destruct (Hselect _ _ _ _ _ Hg) as (B & f' & ? & ? & ?). exists B, f', [].
      repeat apply conj; try assumption; [intros ? ? [] | intros; simpl; lia].
  Qed.

  (** The model asks for an offer after every history. After those that cannot occur, any allowed one will do. *)
  Lemma always_allowed : exists pick, forall l n s, allowed l n s (pick l n s).
  Proof.
    exists (fun l n s => match find (fun A => decide (allowed l n s A)) (subsets N) with Some A => A | None => empty end).
    intros l n s. destruct find eqn:E; [apply find_some in E; apply decide_true, E|].
    destruct (state_exists flag l n s) as (f & Hf). destruct (Hselect _ _ _ _ _ Hf) as (A & _ & _ & _ & HA).
    destruct (subsets_complete N A) as (Q & HQ & EQ). apply (find_none _ _ E) in HQ.
    destruct (decide_spec (allowed l n s Q)) as [|[]]; [easy|]. apply (Hagree l n s A); auto. intros i Hi. now rewrite EQ.
  Qed.

  Theorem source_policy : exists pol, runs N p pol /\ forall h, fits (offers pol h) h (pol h).
  Proof.
    destruct always_allowed as (pick & Hpick).
    set (choose n h := if decide (possible N q h) then q h else pick (epochs h) n (sales (start h))).
    set (offered := fix offered h := match h with
      | [] => fun _ : nat => O
      | None :: g => fun i => if choose (offered g) g i then S (offered g i) else offered g i
      | Some _ :: g => offered g end).
    set (pol h := choose (offered h) h).
    assert (Hoffers : forall h, offers pol h = offered h) by (induction h as [|[j|] h IH]; simpl; now rewrite ?IH).
    assert (Hsame : forall h, possible N q h -> pol h = q h) by (intros h Hh; unfold pol, choose; now split_on (possible N q h)).
    assert (Hcounts : forall h, possible N q h -> offers pol h = offers q h).
    { induction h as [|[j|] h IH]; cbn [possible offers]; intros Hh; [easy | now apply IH | now rewrite IH, Hsame]. }
    assert (Hpossible : forall h, possible N pol h -> possible N q h).
    { induction h as [|[j|] h IH]; cbn [possible]; auto. intros (Hh%IH & Hj). now rewrite <- Hsame. }
    assert (Hoffer : forall h, possible N q h -> offer p h = offering (q h) /\ fits (offers q h) h (q h)).
    { intros h Hh. destruct (invariant h Hh) as (A & f & c & E & _ & HA & _). apply (f_equal outcome) in E.
      pose proof (policy_agrees h A E) as Hq. rewrite <- (members_agree _ _ _ Hq). eauto. }
    exists pol. split.
    - intros h Hh%Hpossible. rewrite Hsame by auto. now apply Hoffer.
    - intros h. destruct (decide_spec (possible N q h)) as [Hh | Hh]; [rewrite Hcounts, Hsame by auto; now apply Hoffer|].
      rewrite Hoffers. unfold pol, choose. now split_on (possible N q h).
  Qed.
End Policy.

(** An object that runs a policy has its regret. *)
Lemma same_regret {world : World} N p pol F r v T : runs N p pol -> regret N F r v (policy_of p) T = regret N F r v pol T.
Proof.
  intros Hruns. assert (G : forall h, possible N pol h -> agree N (policy_of p h) (pol h)).
  { intros h Hh i Hi. unfold policy_of. rewrite (Hruns h Hh). now apply has_member. }
  apply sum_ext. intros t _. f_equal.
  enough (H : forall f g, (forall h, possible N pol h -> f h = g h) -> expect N v (policy_of p) t f = expect N v pol t g)
    by (apply H; intros; now apply revenue_ext, G).
  induction t as [|t IH]; intros f g H; [now apply H|]. apply IH. intros h Hh. unfold next, Specification.step, weight.
  rewrite !(over_agree _ _ _ _ (G h Hh)), H by auto. do 2 f_equal. apply sum_ext. intros i Hi. destruct (pol h i) eqn:E; [now rewrite H | easy].
Qed.
