(** Partition keeps the contract of Calls.v. *)
From MNL Require Export Matroid Evaluation.

Notation nested j k groups := (Seq j (map (fun group => integers k group) groups)).

(** * The dict from products to groups *)

Definition row_value (row : option Z * Z) := Seq Tuple [key_value (fst row); Int (snd row)].

Lemma dict_rule rows : NoDup (map fst rows) -> dict_of [Seq List (map row_value rows)] = Dict rows.
Proof.
  induction rows as [|[k n] rows IH] using rev_ind; [easy|]. rewrite !map_app. intros D. cbn [dict_of] in *.
  rewrite fold_left_app, IH by apply (NoDup_parts _ _ D). apply NoDup_remove_2 in D. rewrite app_nil_r in D. clear IH.
  transitivity (Dict (store rows k n)); [now destruct k | f_equal].
  induction rows as [|[j m] rows IH]; [easy|]. simpl in *. destruct (same_key_spec j k); [tauto | f_equal; tauto].
Qed.

Lemma largest_key rows N : (1 <= N)%nat -> (forall key, In key (map fst rows) -> exists i, key = product i /\ (i < N)%nat) ->
  exists z, builtins_max_default [Dict rows; Int 0] = Int z /\ IZR z < INR N.
Proof.
  intros HN H. enough (exists z, builtins_max_default [Dict rows; Int 0] = Int z /\ (z < Z.of_nat N)%Z) as (z & ? & ?%IZR_lt)
    by (rewrite INR_IZR_INZ; eauto).
  destruct rows as [|[k n] rows]; [exists 0%Z; split; [easy | lia]|]. destruct (H k (in_eq _ _)) as (i & -> & Hi).
  cbn [builtins_max_default map fst key_value] in *. induction rows as [|[k m] rows IH]; [exists (Z.of_nat i); split; [easy | lia]|].
  destruct IH as (z & E & Hz); [simpl in *; intuition|]. destruct (H k) as (j & -> & Hj); [simpl; auto|].
  cbn [map fold_right]. rewrite E. eexists. split; [reflexivity | lia].
Qed.

Section Partitions.
  Context {world : World}.
  Variables (N : nat) (groups : list (list nat)) (limits : list nat) (max_size : option nat).
  Hypotheses (HN : (1 <= N)%nat) (Hgroups : distinct_products N (concat groups)) (Hlimits : length limits = length groups).
  Notation F := (within_limits N groups limits max_size).
  Notation numbers := (seq 0 (length groups)).

  Definition rows := flat_map (fun g => map (fun i => (product i, Z.of_nat g)) (nth g groups [])) numbers.

  Lemma keys : map fst rows = map (fun i => product i) (concat groups).
  Proof.
    rewrite <- (by_position groups []) at 1. unfold rows. induction numbers; simpl; [easy|]. rewrite !map_app, map_map. now f_equal.
  Qed.

  Lemma stored_rows i : stored rows (product i) = option_map Z.of_nat (group_of groups i).
  Proof.
    unfold rows, group_of. induction numbers as [|g l IH]; [easy|]. cbn [flat_map find].
    induction (nth g groups []) as [|j m IHm]; [exact IH|]. simpl.
    destruct (Z.eqb_spec (Z.of_nat j) (Z.of_nat i)), (Nat.eqb_spec i j); (easy || lia).
  Qed.

  (** About [py_Partition__group_of]. *)
  Lemma group_of_rule f : f "groups"%string = nested Tuple Tuple groups -> dot__group_of [Object "Partition" f] = Dict rows.
  Proof.
    intros Hf. assert (builtins_enumerate [nested Tuple Tuple groups] =
      Seq Iterator (map (fun g => Seq Tuple [int g; integers Tuple (nth g groups [])]) numbers)).
    { cbn [builtins_enumerate]. rewrite map_length. apply table_ext. intros g Hg. now rewrite (nth_map _ _ []). }
    assert (dict_of [Seq List (flat_map (fun g => flat_map (fun i => [Seq Tuple [int i; int g]]) (nth g groups [])) numbers)] = Dict rows).
    { rewrite <- dict_rule.
      - do 3 f_equal. unfold rows. clear. induction numbers as [|g l IH]; [easy|]. cbn [flat_map]. rewrite map_app, IH. f_equal.
        induction (nth g groups []); simpl; [easy | now f_equal].
      - rewrite keys. apply (NoDup_map_inv (fun key => match key with Some z => Z.to_nat z | None => O end)).
        rewrite map_map, (map_ext _ _ Nat2Z.id), map_id. apply Hgroups. }
    computes.
  Qed.

  Definition checked (f : string -> value) :=
    f "groups"%string = nested Tuple Tuple groups /\ f "limits"%string = integers Tuple limits /\ f "max_size"%string = optional max_size.

  (** About [py_Partition___post_init__]. *)
  Lemma new_partition_rule k : k <> Iterator ->
    holds (fun C => exists f, C = Object "Partition" f /\ checked f) py_new_partition@[nested List k groups; integers k limits; optional max_size].
  Proof.
    intros Hk. pose proof group_of_rule.
    assert (Hwholes : forall l name, inputs_as_wholes [integers k l; Text name] = integers Tuple l)
      by (intros; apply guard_rule; [condition; now destruct k | easy]).
    assert (forall name, inputs_as_rows_of_sets [nested List k groups; Text name; Int 0; Bool true] = nested Tuple Tuple groups).
    { intros. apply guard_rule; [easy|]. cbn [items]. rewrite map_map. now apply sequence_rule. }
    assert (builtins_sum [Seq Iterator (map (fun group : list nat => int (length group)) groups)] = int (length rows)).
    { rewrite <- (map_length fst), keys, map_length. apply guard_rule; [condition|]. clear.
      induction groups as [|g l IH]; [easy|]. cbn [map fold_right concat]. rewrite IH, app_length. simpl. f_equal. lia. }
    assert (Hsame : forall x : R, decide (x = x) = true) by (intros; now apply decide_true).
    assert (exists f, py_Partition___post_init__ [record "Partition" ["groups"; "limits"; "max_size"]%string
      [nested List k groups; integers k limits; optional max_size]] = Seq Tuple [Nothing; Object "Partition" f] /\ checked f) as (f & E & Hf).
    { unfold checked. change (holds (fun out => exists f, out = Seq Tuple [Nothing; Object "Partition" f] /\ checked f)
        (py_Partition___post_init__ [Object "Partition" (look_up [("groups", nested List k groups); ("limits", integers k limits);
          ("max_size", optional max_size)]%string Error)])).
      unfold checked. enter. destruct max_size; cbn [optional]; repeat (run; rewrite ?Hlimits, Hsame; cbn [negb]).
      all: finish; eexists; repeat split. }
    assert (fine (optional max_size)) by now destruct max_size.
    set (size := optional max_size) in *. clearbody size.
    change (record _ _ ?values) with (Object "Partition" (look_up (combine ["groups"; "limits"; "max_size"]%string values) Error)) in E.
    finish. eauto.
  Qed.

  Variable f : string -> value.
  Hypothesis Hf : checked f.
  Notation C := (Object "Partition" f).

  Definition room (t : list nat) := match max_size with Some K => Int (Z.of_nat K - Z.of_nat (length t)) | None => Infinity end.

  (** About [py_Partition__within_limits]. *)
  Lemma within_limits_rule l : distinct_products N l ->
    dot__within_limits [C; integers List l] = Seq Iterator (map Bool (greedy F [] l)).
  Proof.
    intros D. destruct Hf as (Egroups & Elimits & Esize). pose proof (group_of_rule f Egroups).
    assert (builtins_map [Method "get" (Dict rows); integers List l] =
      Seq Iterator (map (fun i => key_value (option_map Z.of_nat (group_of groups i))) l)).
    { cbn [builtins_map]. rewrite map_map. apply sequence_rule; intros i; [now rewrite <- stored_rows | now destruct group_of]. }
    pose proof (one_more_fits N groups limits max_size (proj1 Hgroups)) as Hfits.
    pose proof (proj1 (limits_family N groups limits max_size)) as Hempty. set (G := F) in *. clearbody G.
    pose proof (eq_refl room) as Eroom. unfold room at 2 in Eroom.
    apply equation. enter. destruct max_size as [K|]; cbn [optional] in Esize; run.
    all: eapply (For_rule (fun m st => exists out t used, st = [Seq Iterator out; Dict used; room t] /\ distinct_products N (t ++ m) /\
      G (set_of t) = true /\ (forall g, count used (product g) = Z.of_nat (held groups (Some g) t)) /\
      out ++ map Bool (greedy G t m) = map Bool (greedy G [] l))); rewrite ?Eroom; [computes | | |].
    all: try (intros st (out & t & used & -> & _ & _ & _ & <-); finish; now rewrite app_nil_r).
    1, 3: exists [], [], []; cbn [length Z.of_nat]; now rewrite ?Z.sub_0_r.
    all: intros i m st again (out & t & used & -> & Dt & Ht & Hused & E) IH; pose proof (distinct_without _ _ _ _ Dt); rewrite moved in Dt.
    all: specialize (Hfits t i (distinct_prefix _ _ _ Dt) Ht); cbn [greedy] in E; pose proof (held_one groups) as Hone.
    all: destruct (group_of groups i) as [g|] eqn:Eg; cbn [option_map key_value];
      [destruct (group_exists _ _ _ Eg) as [Hg _]; rewrite <- Hlimits in Hg;
       assert (method_get [Dict used; int g; Int 0] = int (held groups (Some g) t)) by (now rewrite <- Hused)|].
    all: repeat (run; split_test); run.
    all: rewrite ?INR_IZR_INZ in *; repeat match goal with
      | L : IZR _ < IZR _ |- _ => apply lt_IZR in L | L : ~ IZR _ < IZR _ |- _ => apply Rnot_lt_le, le_IZR in L end.
    all: destruct (G (set_of (t ++ [i]))) eqn:Efits; try (exfalso; destruct Hfits as [Hyes Hno];
      first [specialize (Hyes eq_refl); lia | discriminate Hno; lia]).
    all: apply IH; lazymatch type of Efits with _ = true => eexists _, (t ++ [i]), _ | _ => eexists _, t, _ end.
    all: (split; [rewrite ?app_length, ?Nat2Z.inj_add, ?Z.sub_add_distr; reflexivity|]); repeat (split; [assumption|]); try now rewrite <- moved.
    all: split; [intros h | now rewrite <- moved]; rewrite held_app, Hone, Eg, count_store, ?same_product, Hused; cbn [same_key].
    all: try destruct (Nat.eqb_spec g h) as [<- |]; match goal with |- context [decide ?P] => split_on P end; (congruence || lia).
  Qed.

  (** About [py_Partition_heaviest]. *)
  Lemma heaviest_rule w : dot_heaviest@[C; vector Array N w] = integers Array (members N (set_of (picks F [] (heaviest_first N w)))).
  Proof.
    pose proof (heaviest_first_distinct N w) as D. pose proof (within_limits_rule _ D).
    pose proof (sorted_rule N Iterator _ (picks_distinct N F _ [] D)).
    assert (builtins_sorted_key_reverse [integers List (members N (fun i => decide (0 < w i))); Method "__getitem__" (vector List N w); Bool true]
      = integers List (heaviest_first N w)); [|computes].
    assert (E : forall i, (i < N)%nat -> call_value [Method "__getitem__" (vector List N w); int i] = Real (w i)) by (intros; computes).
    apply guard_rule; [apply all_map; intros i [Hi _]%in_members; now rewrite E|].
    rewrite sort_map. do 2 f_equal. apply sort_ext. intros i [Hi _]%in_members. now rewrite E.
  Qed.

  (** About [py_Partition_check_products]. *)
  Lemma check_rule : dot_check_products@[C; int N] = Nothing.
  Proof.
    pose proof (group_of_rule f (proj1 Hf)). destruct (largest_key rows N HN) as (z & ? & ?).
    { rewrite keys. intros key (i & <- & Hi%Hgroups)%in_map_iff. eauto. }
    apply equation. enter. run. split_test; (lra || now finish).
  Qed.

  (** About [py_Partition_allows] and [py_Partition_fitting]. *)
  Theorem partition : stands_for N F C.
  Proof.
    pose proof (limits_family N groups limits max_size) as HF. unfold stands_for. cbn [the_constraint].
    split; [exact HF|]. repeat apply conj; [computes | exact check_rule | intros w | intros l D].
    - eexists. split; [apply heaviest_rule|]. split; [apply (picks_fit F _ []), HF|].
      intros Q HQ. apply greed_is_best. intros l. apply greed_takes_most; [apply Hgroups | easy].
    - pose proof (within_limits_rule l D). split; [|computes]. etransitivity; [evaluate|]. f_equal. apply (greedy_all N F l HF []), HF.
  Qed.
End Partitions.
