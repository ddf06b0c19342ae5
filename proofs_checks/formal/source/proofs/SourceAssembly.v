(** A proof of each statement of SourceStatements.v, under its own name. *)
From MNL Require Assembly SourceStatements.
From MNL Require Export Selection Sizes Partitions.

Theorem Scale_of_the_source : SourceStatements.Scale_of_the_source.
Proof. intros world. apply default_scale_rule. Qed.

Theorem Bounds_of_the_source : SourceStatements.Bounds_of_the_source.
Proof.
  intros world N l x n H. assert (forall i, 0 <= x i) by apply H. assert (forall i, (1 <= n i)%nat) as Hn by apply H.
  assert (forall i, 0 < INR (n i)) by (intros i; specialize (Hn i); sign). pose proof (level_nonneg N l).
  pose proof (upper_bound_rule N). pose proof (general_upper_bound_rule N). cbv zeta. split; (etransitivity; [evaluate|]).
  all: apply table_ext; intros; now rewrite <- INR_IZR_INZ.
Qed.

Theorem Limits_on_size_keep_the_contract : SourceStatements.Limits_on_size_keep_the_contract.
Proof. intros world N K HN. auto using unconstrained, cardinality. Qed.

Theorem Partition_keeps_the_contract : SourceStatements.Partition_keeps_the_contract.
Proof.
  intros world N k groups limits max_size HN Hk Hgroups Hlimits.
  destruct (new_partition_rule N groups limits max_size HN Hgroups Hlimits k Hk) as (f & -> & Hf). now apply partition.
Qed.

Theorem Best_assortment_is_optimal : SourceStatements.Best_assortment_is_optimal.
Proof.
  intros world N F j k v r v0 given Hfuel Vv Vr Hv0 HC. destruct (constraint_is_object _ _ _ HC) as [Hgiven _].
  destruct (positive_rule v0 Hv0) as (? & Hpositive & _). pose proof Vv as (_ & ? & Hv). pose proof Vr as (_ & ? & Hr).
  destruct (best_assortment_rule N F v r (real v0) Hv Hr Hpositive j k given v0) as (A & solution & E & ?); auto.
  cbv zeta. replace (call py_best_assortment _) with (Object "Solution" solution) by (symmetry; computes). now exists A.
Qed.

Section Policies.
  Context {world : World}.
  Variables (N : nat) (F : assortment -> bool) (k : kind) (r : nat -> R) (given horizon seed : value).
  Hypothesis Hsetting : setting N F k r given horizon seed.

  (** The subclass may or may not pass the horizon and the seed on. *)
  Ltac general Hinit horizon seed Hhorizon Hseed H48 :=
    destruct (Hinit "GeneralUCB"%string horizon seed _ Hhorizon Hseed H48) as (? & ? & ? & ?),
      (Hinit "GeneralUCB"%string Nothing Nothing _ eq_refl eq_refl H48) as (? & ? & ? & ?);
    clear Hinit; finish; eexists; split; [reflexivity|]; unfold state; fields; eexists; intuition eassumption.

  (** About [py_BasePolicy___init__], [py_UCB___init__], [py_GeneralUCB___init__] and [py_Estimates___init__]. *)
  Lemma started : exists c fs, stands_for N F (Object c fs) /\
    let is_new class flag constant := holds (fun p => exists f, p = Object class f /\
      state N r constant c fs f flag 0 (fun _ => O) (fun _ => O) [] Nothing) in
    is_new "UCB"%string Error 48 py_new_ucb@[vector k N r; given; horizon; seed] /\
    (forall a, is_positive a = true -> is_new "UCB"%string Error (real a) py_new_ucb_with@[vector k N r; given; horizon; seed; a]) /\
    is_new "GeneralUCB"%string (Bool false) 48 py_new_general_ucb@[vector k N r; given; horizon; seed] /\
    is_new "GeneralUCB"%string (Bool true) 48 py_new_repaired_ucb@[vector k N r; given; horizon; seed] /\
    forall a b, is_positive a = true ->
      is_new "GeneralUCB"%string (Bool b) (real a) py_new_general_ucb_with@[vector k N r; given; horizon; seed; a; Bool b].
  Proof.
    destruct Hsetting as (_ & V & HC & Hhorizon & Hseed). pose proof (fun name => numbers_rule N k r name V). destruct V as (HN & Hk & _).
    destruct (constraint_is_object N F given ltac:(apply HC)) as (Hgiven & c & fs & E & EC). exists c, fs.
    unfold stands_for in *. rewrite E in HC. cbn [the_constraint]. split; [exact HC|].
    destruct HC as (_ & Hclosed & _). apply uncall in Hclosed; [|easy]. clear E.
    assert (Hinit : forall class h s a, fine h -> fine s -> is_positive a = true -> exists f,
      py_UCB___init__ [Object class (fun _ => Error); vector k N r; given; h; s; a] = Seq Tuple [Nothing; Object class f] /\
      state N r (real a) c fs f Error 0 (fun _ => O) (fun _ => O) [] Nothing).
    { intros class h s a ? ? (? & _ & ?)%positive_rule. eexists. split; [computes|]. eexists; repeat apply conj; reflexivity. }
    assert (H48 : is_positive (Int 48) = true) by condition. repeat apply conj.
    - destruct (Hinit "UCB"%string horizon seed _ Hhorizon Hseed H48) as (f & ? & ?). clear Hinit. finish. eauto.
    - intros a Ha. destruct (Hinit "UCB"%string horizon seed _ Hhorizon Hseed Ha) as (f & ? & ?). clear Hinit.
      apply positive_rule in Ha as [? _]. finish. eauto.
    - general Hinit horizon seed Hhorizon Hseed H48.
    - general Hinit horizon seed Hhorizon Hseed H48.
    - intros a b Ha. destruct (positive_rule a Ha) as [? _]. general Hinit horizon seed Hhorizon Hseed Ha.
  Qed.

  Let HN : (1 <= N)%nat. Proof. apply Hsetting. Qed.
  Let Hr : nonnegative N r. Proof. red. apply Hsetting. Qed.
  Let HF : family N F. Proof. apply Hsetting. Qed.

  Lemma nearly_agree u A Q : agree N A Q -> nearly_best N F r u A -> nearly_best N F r u Q.
  Proof. intros H. unfold nearly_best. now rewrite (family_agree N F A Q HF H), (revenue_ext N r u Q A H). Qed.

  Lemma exactly_best u A : exact = true -> nearly_best N F r u A -> optimal N F r u A.
  Proof. unfold nearly_best, allowance. intros -> [HA H]. split; [easy|]. intros Q HQ%H. lra. Qed.

  Lemma ucb_policy p constant : 0 < constant ->
    p = py_new_ucb@[vector k N r; given; horizon; seed] /\ constant = 48 \/
    (exists a, is_positive a = true /\ p = py_new_ucb_with@[vector k N r; given; horizon; seed; a] /\ constant = real a) ->
    exists pol, runs N p pol /\ forall h, nearly_best N F r (indices (ucb_with constant N) pol h) (pol h).
  Proof.
    intros Hconstant Hp. destruct started as (c & fs & HC & H1 & H2 & _).
    assert (exists f, p = Object "UCB" f /\ state N r constant c fs f Error 0 (fun _ => O) (fun _ => O) [] Nothing) as (f & -> & Hf)
      by (destruct Hp as [[-> ->] | (a & Ha & -> & ->)]; [exact H1 | exact (H2 a Ha)]).
    eapply (source_policy N r constant c fs) with (flag := Error)
      (allowed := fun l n s => nearly_best N F r (bounds formula_10 (constant * level N l) n s)); eauto using nearly_agree.
    intros. apply ucb_select; auto; apply Hsetting.
  Qed.

  Lemma general_policy_with p constant explore_all : 0 < constant ->
    p = (if explore_all : bool then py_new_repaired_ucb else py_new_general_ucb)@[vector k N r; given; horizon; seed] /\ constant = 48 \/
    (exists a, is_positive a = true /\ constant = real a /\
       p = py_new_general_ucb_with@[vector k N r; given; horizon; seed; a; Bool explore_all]) ->
    exists pol, runs N p pol /\ forall h, general N F r constant explore_all (epochs h) (offers pol h) (sales (start h)) (pol h).
  Proof.
    intros Hconstant Hp. destruct started as (c & fs & HC & _ & _ & H1 & H2 & H3).
    assert (exists f, p = Object "GeneralUCB" f /\ state N r constant c fs f (Bool explore_all) 0 (fun _ => O) (fun _ => O) [] Nothing)
      as (f & -> & Hf) by (destruct Hp as [[-> ->] | (a & Ha & -> & ->)]; [destruct explore_all; [exact H2 | exact H1] | exact (H3 a _ Ha)]).
    eapply (source_policy N r constant c fs) with (flag := Bool explore_all); eauto.
    - intros l n s B Q H (A & E & HA & HE & Hcases). exists A, E. split; [exact HA | split; [exact HE|]].
      destruct Hcases as [[? X] | [? X]]; [left | right]; split; auto; intros i Hi; now rewrite (X i Hi), (H i Hi).
    - intros. apply general_select; auto; apply Hsetting.
  Qed.

  Definition general_policy explore_all := general_policy_with _ 48 explore_all ltac:(lra) (or_introl (conj eq_refl eq_refl)).
End Policies.

Theorem GeneralUCB_on_either_path : SourceStatements.GeneralUCB_on_either_path.
Proof.
  intros world N F k r given horizon seed c explore_all Hc S.
  edestruct (general_policy_with N F k r given horizon seed S) as (pol & Hruns & H); [apply (positive_rule c Hc) | right; eauto |].
  exists pol. split; [exact Hruns|]. intros h. destruct (H h) as (A & E & HA & HE). exists A. split; [exact HA | exists E; exact HE].
Qed.

Theorem UCB_on_either_path : SourceStatements.UCB_on_either_path.
Proof. intros world N F k r given horizon seed c Hc S. apply (ucb_policy N F k r given horizon seed S); [now apply positive_rule | eauto]. Qed.

Theorem UCB_is_algorithm_1 : SourceStatements.UCB_is_algorithm_1.
Proof.
  intros world N F k r given horizon seed Hexact S.
  edestruct (ucb_policy N F k r given horizon seed S) as (pol & Hruns & H); [|now left|]; [lra|].
  exists pol. split; [easy|]. intros h. now apply exactly_best, H.
Qed.

Lemma filled_agree N F l n E B : family N F -> agree N E B -> filled N F 48 l n E -> filled N F 48 l n B.
Proof.
  intros HF H [H1 H2]. split; [now rewrite <- (family_agree N F E B)|]. intros i Hi. rewrite <- (H i Hi), (H2 i Hi).
  now erewrite (family_agree N F) by (auto; intros j Hj; now rewrite (H j Hj)).
Qed.

(** Step 8 finds something, if some product under the threshold is feasible alone. *)
Lemma filled_inhabited N F l n E i : family N F -> filled N F 48 l n E -> (i < N)%nat -> low N 48 l n i -> F (Nat.eqb i) = true -> inhabited N E.
Proof.
  intros HF [_ H] Hi Hlow Hone. destruct (decide_spec (inhabited N E)) as [|Hnone]; auto. exists i. split; auto. apply H; auto. split; auto.
  apply (proj2 HF _ _ Hone). intros j Hj [->%Nat.eqb_eq | [_ X]%andb_prop]%orb_prop; [apply Nat.eqb_refl | destruct Hnone; now exists j].
Qed.

Lemma filled_allowed N F l n E B : family N F -> filled N F 48 l n E -> inhabited N E -> agree N E B ->
  F B = true /\ inhabited N B /\ forall i, (i < N)%nat -> B i = true -> low N 48 l n i.
Proof.
  intros HF HE (i & Hi & Ei) H. destruct (filled_agree _ _ _ _ _ _ HF H HE) as [H1 H2].
  repeat split; auto; [exists i; now rewrite <- (H i Hi) | intros j Hj; now rewrite H2].
Qed.

Theorem Explore_all_is_algorithm_3_repaired : SourceStatements.Explore_all_is_algorithm_3_repaired.
Proof.
  intros world N F k r given horizon seed Hexact S Hone.
  destruct (general_policy N F k r given horizon seed S true) as (pol & Hruns & H). destruct S as (_ & _ & [HF _] & _).
  exists pol. split; auto. intros h. destruct (H h) as (A & E & HA & HE & [[[_ I] X] | [I X]]); [left | right].
  - exact (filled_allowed _ _ _ _ _ _ HF HE I X).
  - apply exactly_best in HA; [|easy]. split; [|exact (optimal_agree _ _ _ _ _ _ HF X HA)].
    intros i Hi Hlow. apply I. eauto using filled_inhabited.
Qed.

Theorem GeneralUCB_is_algorithm_3_as_printed : SourceStatements.GeneralUCB_is_algorithm_3_as_printed.
Proof.
  intros world N F k r given horizon seed Hexact S.
  destruct (general_policy N F k r given horizon seed S false) as (pol & Hruns & H). destruct S as (_ & _ & [HF _] & _).
  exists pol. split; auto.
  enough (P : algorithm3_printed N F r (fun pol h A => least_offered N F pol h A /\ any_choice N F pol h A) pol)
    by (split; intros h; destruct (P h) as (A & HA & P1 & P2); exists A; repeat (split; auto); now apply P1).
  intros h. destruct (H h) as (A & E & HA & HE & [[[[[=] | Hstep6] I] X] | [I X]]); apply exactly_best in HA; try exact Hexact.
  - exists A. split; [exact HA|]. split; [intros _ | easy].
    split; [exact (proj2 (filled_agree _ _ _ _ _ _ HF X HE)) | exact (filled_allowed _ _ _ _ _ _ HF HE I X)].
  - exists (pol h). split; [exact (optimal_agree _ _ _ _ _ _ HF X HA)|]. split; [|easy].
    intros (i & Hi & Ei & Hlow). rewrite <- (X i Hi) in Ei. destruct I. split; [right; now exists i|].
    apply (filled_inhabited N F _ _ E i HF HE Hi Hlow), (proj2 HF A); [apply HA|]. now intros j _ <-%Nat.eqb_eq.
Qed.

Theorem Theorem_1_of_the_source : SourceStatements.Theorem_1_of_the_source.
Proof.
  intros world N T F k r v given horizon seed p Hexact S HT Hr Hv ->.
  destruct (UCB_is_algorithm_1 world N F k r given horizon seed Hexact S) as (pol & Hruns & H).
  rewrite (same_regret _ _ _ _ _ _ _ Hruns). apply Assembly.Theorem_1; auto; apply S.
Qed.

Theorem Theorem_4_of_the_repaired_source : SourceStatements.Theorem_4_of_the_repaired_source.
Proof.
  intros world N T B F k r v given horizon seed p Hexact S Hone HT HB Hr Hv ->.
  destruct (Explore_all_is_algorithm_3_repaired world N F k r given horizon seed Hexact S Hone) as (pol & Hruns & H).
  rewrite (same_regret _ _ _ _ _ _ _ Hruns). apply Assembly.Theorem_4_repaired; auto; apply S.
Qed.

Lemma shelf_setting {world : World} N K r : (1 <= N)%nat -> (2 ^ N <= fuel)%nat -> (forall i, 0 <= r i) ->
  setting N (at_most N K) List r py_new_cardinality@[int K] Nothing Nothing.
Proof. intros. split; [easy|]. split; [now repeat split | split; [now apply cardinality | easy]]. Qed.

Theorem Theorem_4_fails_of_the_printed_source : SourceStatements.Theorem_4_fails_of_the_printed_source.
Proof.
  intros world C1 C2 C3 p Hexact Hfuel ->. destruct (Assembly.Theorem_4_fails_for_every_rule C1 C2 C3) as (T & v0 & B & HT & Hv & H).
  destruct (GeneralUCB_is_algorithm_3_as_printed world _ _ _ _ _ _ _ Hexact (shelf_setting 2 1 (fun _ => 1) ltac:(lia) Hfuel (fun _ => Rle_0_1)))
    as (pol & Hruns & _ & Hpol).
  exists T, B, (fun i => if i =? 0 then v0 else B). split; [easy | split; [lra | split]]; [intros i _; destruct (i =? 0); lra|].
  eapply Rlt_le_trans; [|right; symmetry; exact (same_regret _ _ _ _ _ _ _ Hruns)].
  apply (H unit (fun f => f tt) (fun _ => pol)); auto. repeat split; auto.
Qed.
