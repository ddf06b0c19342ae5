(** `select` of UCB and of GeneralUCB. *)
From MNL Require Export Policy.

(** * Filling an offer greedily, least offered first *)

Lemma earlier_spec n j i : earlier n j i = true <-> (n j < n i \/ n j = n i /\ j < i)%nat.
Proof. unfold earlier. now rewrite orb_true_iff, andb_true_iff, !Nat.ltb_lt, Nat.eqb_eq. Qed.

Lemma picks_spec N F n l : family N F -> StronglySorted (fun j i => earlier n j i = true) l ->
  forall t, (forall j i, In j t -> In i l -> earlier n j i = true) -> forall i, In i l ->
  In i (picks F t l) <-> F (fun j => (j =? i) || earlier n j i && set_of (t ++ picks F t l) j) = true.
Proof.
  intros HF. induction 1 as [|a l _ IH Ha]; [easy|]. rewrite Forall_forall in Ha. intros t Ht i Hi.
  assert (Hnew : ~ In a l) by (intros H%Ha%earlier_spec; lia). destruct Hi as [<- | Hi].
  - rewrite (family_agree N F _ (set_of (t ++ [a])) HF).
    + simpl. destruct (F (set_of _)); [split; auto using in_eq | split; [now intros H%picks_in | easy]].
    + intros j _. apply eq_true_iff_eq. rewrite orb_true_iff, andb_true_iff, !in_set_of, !in_app_iff, Nat.eqb_eq. split.
      * intros [-> | [E [H | H%picks_in]]]; auto using in_eq. apply earlier_spec in E. destruct H as [<- | H%Ha%earlier_spec]; lia.
      * intros [H | [<- | []]]; auto using in_eq.
  - simpl. destruct (F (set_of _)); [|apply IH; auto using in_cons].
    set (m := picks F (t ++ [a]) l). change (a :: m) with ([a] ++ m) at 2. rewrite app_assoc. subst m.
    rewrite <- (IH (t ++ [a])); auto; [simpl; intuition congruence|].
    intros j k [H | [<- | []]]%in_app_or Hk; auto using in_cons.
Qed.

Lemma common_rule l m : truth (op_BitAnd [Set_ (map (fun i => int i) l); Set_ (map (fun i => int i) m)]) =
  Some (decide (exists i, In i l /\ In i m)).
Proof.
  cbn [op_BitAnd truth]. f_equal. destruct filter as [|x rest] eqn:E; split_on (exists i, In i l /\ In i m) as H; auto; exfalso.
  - destruct H as (i & ? & ?). apply (in_nil (a := int i)). rewrite <- E, filter_In, has_product. auto using (in_map (fun i => int i)).
  - pose proof (in_eq x rest) as I. rewrite <- E, filter_In, in_map_iff in I. destruct I as [(i & <- & ?) ?%has_product]. eauto.
Qed.

Section Selection.
  Context {world : World}.
  Variables (N : nat) (F : assortment -> bool) (r : nat -> R) (its_class : string) (its_fields : string -> value).
  Notation C := (Object its_class its_fields).
  Hypotheses (HN : (1 <= N)%nat) (Hr : nonnegative N r) (Hfuel : (2 ^ N <= fuel)%nat) (HC : stands_for N F C).
  Notation state c := (state N r c its_class its_fields).
  Notation selects c := (selects N r c its_class its_fields).

  Ltac close e := eexists _, _; split; [reflexivity|]; split; [exists e; fields; auto 10|].

  Let HF : family N F := proj1 HC.

  Definition nearly_best u A := F A = true /\ forall Q, F Q = true -> (1 - allowance) * revenue N r u Q <= revenue N r u A.

  Lemma optimistic_offer u : nonnegative N u -> exists A solution,
    py_best_assortment [vector Array N u; vector Array N r; C; Int 1] = Object "Solution" solution /\
    solution "assortment"%string = integers Tuple (members N A) /\ nearly_best u A.
  Proof.
    intros Hu. destruct (best_assortment_rule N F u r 1 Hu Hr Rlt_0_1 Array Array C (Int 1)) as (A & solution & E & EA & _ & H);
      try easy; [condition | apply HC | now exists A, solution].
  Qed.

  (** About [py_UCB_select]. *)
  Lemma ucb_select constant flag f l n s c : 0 < constant -> state constant f flag l n s c Nothing ->
    holds (selects constant "UCB"%string flag (fun l n s => nearly_best (bounds formula_10 (constant * level N l) n s)) l n s c)
      dot_select@[Object "UCB" f].
  Proof.
    intros Hconstant Hf. set (u := bounds formula_10 (constant * level N l) n s).
    assert (dot_bounds [Object "UCB" f] = vector Array N u) by (eapply bounds_rule; eauto). open_state Hf e.
    destruct (optimistic_offer u) as (A & solution & ? & ? & HA); [pose proof (level_nonneg N l); apply bounds_nonneg; auto; sign|].
    finish. close e. exact HA.
  Qed.

  Variable constant : R.
  Hypothesis Hconstant : 0 < constant.

  (** E is the offer of step 8, by the rule [least_offered]. *)
  Definition low l (n : nat -> nat) i := INR (n i) < constant * level N (S l).
  Definition filled l n (E : assortment) := F E = true /\
    forall i, (i < N)%nat -> (E i = true <-> low l n i /\ F (fun j => (j =? i) || earlier n j i && E j) = true).
  Definition inhabited (A : assortment) := exists i, (i < N)%nat /\ A i = true.
  Definition general explore_all l n s (B : assortment) := exists A E, nearly_best (bounds formula_45 (constant * level N l) n s) A /\ filled l n E /\
    let explores := (explore_all = true \/ exists i, (i < N)%nat /\ A i = true /\ low l n i) /\ inhabited E in
    explores /\ agree N E B \/ ~ explores /\ agree N A B.

  Definition queue l n := filter (fun i => decide (low l n i)) (sort_by (fun i => INR (n i)) (seq 0 N)).

  Lemma in_queue l n i : In i (queue l n) <-> (i < N)%nat /\ low l n i.
  Proof. unfold queue. rewrite filter_In, in_sort, in_seq, decide_true. intuition lia. Qed.

  Lemma queue_filled l n : filled l n (set_of (picks F [] (queue l n))).
  Proof.
    split; [apply (picks_fit F _ []), HF|]. intros i Hi. rewrite in_set_of.
    assert (S : StronglySorted (fun j i => earlier n j i = true) (queue l n)).
    { apply filter_sorted. induction (sort_sorted (fun i => INR (n i)) lt _ (seq_sorted N 0)) as [|x m _ IH H]; constructor; auto.
      revert H. apply Forall_impl. intros y [H%INR_lt | [H%INR_eq ?]]; apply earlier_spec; auto. }
    pose proof (picks_spec N F n _ HF S [] ltac:(easy) i) as P. pose proof (picks_in F (queue l n) i []) as I.
    rewrite in_queue in P, I. cbn [app] in P. tauto.
  Qed.

  (** About [py_GeneralUCB_under_explored]. *)
  Lemma under_explored_rule flag f l n s c o : state constant f flag l n s c o ->
    dot_under_explored [Object "GeneralUCB" f] = integers List (queue l n).
  Proof.
    intros Hf. open_state Hf e. pose proof (scale_rule N).
    assert (Eorder : numpy_argsort_kind [wholes N n; Text "stable"] = integers Array (sort_by (fun i => INR (n i)) (seq 0 N))).
    { apply guard_rule; [condition|]. rewrite ranking_table. do 2 f_equal. apply sort_ext. intros. apply eq_sym, INR_IZR_INZ. }
    assert (method_argsort_kind [wholes N n; Text "stable"] = _) by exact Eorder.
    assert (forall i, In i (sort_by (fun i => INR (n i)) (seq 0 N)) -> (i < N)%nat) by (intros i Hi%in_sort%in_seq; lia).
    etransitivity; [evaluate|]. unfold queue, low, level. do 2 f_equal. apply filter_ext. intros i. do 2 f_equal; alike.
  Qed.

  (** About [py_GeneralUCB_select]. *)
  Lemma general_select explore_all f l n s c : state constant f (Bool explore_all) l n s c Nothing ->
    holds (selects constant "GeneralUCB"%string (Bool explore_all) (general explore_all) l n s c) dot_select@[Object "GeneralUCB" f].
  Proof.
    intros Hf. set (u := bounds formula_45 (constant * level N l) n s).
    assert (dot_bounds [Object "GeneralUCB" f] = vector Array N u) by (eapply bounds_rule; eauto).
    pose proof (under_explored_rule _ _ _ _ _ _ _ Hf). open_state Hf e.
    destruct (optimistic_offer u) as (A & solution & ? & ? & HA); [pose proof (level_nonneg N l); apply bounds_nonneg; auto; sign|].
    assert (D : distinct_products N (queue l n)) by (split; [apply NoDup_filter; rewrite sort_perm; apply seq_NoDup | apply in_queue]).
    assert (dot_fitting [C; integers List (queue l n)] = Seq Iterator (map Bool (greedy F [] (queue l n))))
      by (apply uncall; [now apply HC | easy]).
    pose proof (queue_filled l n) as HE. pose proof (sorted_rule N Iterator _ (picks_distinct N F _ [] D)).
    set (step6 := exists i, (i < N)%nat /\ A i = true /\ low l n i).
    assert (Hstep6 : forall a b, (forall i, In i a /\ In i b <-> In i (members N A) /\ In i (queue l n)) ->
      match filter (fun x => match x with Int z => has_int z (map (fun i => int i) b) | _ => false end) (map (fun i => int i) a)
      with [] => false | _ => true end = decide step6).
    { intros a b Hab. injection (common_rule a b) as ->. apply decide_iff.
      setoid_rewrite Hab. setoid_rewrite in_members. setoid_rewrite in_queue. split; intros [i ?]; exists i; tauto. }
    enter. destruct explore_all; run; [|rewrite Hstep6 by (intros; tauto); split_on step6; run].
    all: set (taken := set_of (picks F [] (queue l n))) in *.
    3: { finish. close e. exists A, taken. split; [exact HA | split; [exact HE|]]. right. split; [|easy]. now intros [[|] _]. }
    all: destruct (members N taken) as [|i m] eqn:E; [|rewrite <- E].
    all: finish; close e; exists A, taken; (split; [exact HA | split; [exact HE|]]); cbv zeta.
    1, 3: right; split; [|easy]; intros [_ (i & I%in_members)]; now rewrite E in I.
    all: left; repeat split; auto; exists i; apply in_members; rewrite E; apply in_eq.
  Qed.
End Selection.
