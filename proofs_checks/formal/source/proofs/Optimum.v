(** best_assortment: Dinkelbach's method ends, and what it returns is optimal. *)
From MNL Require Export Evaluation.

Lemma subsets_length n : length (subsets n) = (2 ^ n)%nat.
Proof.
  induction n; [easy|]. rewrite Nat.pow_succ_r', <- IHn. cbn [subsets]. clear IHn.
  induction (subsets n); simpl in *; lia.
Qed.

Lemma filter_shrinks {A} (f g : A -> bool) l : (forall x, f x = true -> g x = true) ->
  (length (filter f l) <= length (filter g l))%nat /\
  forall x, In x l -> f x = false -> g x = true -> (length (filter f l) < length (filter g l))%nat.
Proof.
  intros H. induction l as [|a l [I1 I2]]; simpl; [split; [lia | easy]|]. specialize (H a). split.
  - destruct (f a), (g a); simpl; try lia; now discriminate H.
  - intros x [-> | Hx] E1 E2; [rewrite E1, E2; simpl; lia|]. specialize (I2 x Hx E1 E2).
    destruct (f a), (g a); simpl; try lia; now discriminate H.
Qed.

Lemma numbers_rule N k x name : valid N k x -> inputs_as_numbers [vector k N x; Text name] = vector Array N x.
Proof. intros (HN & Hk & Hx). destruct k; [..|easy]; (etransitivity; [evaluate | now tidy]). Qed.

Lemma paired_rule N j k x y : j <> Iterator -> k <> Iterator -> inputs_check_paired [vector j N x; vector k N y] = Nothing.
Proof. intros. apply guard_rule; [condition; now destruct j, k | easy]. Qed.

Lemma positive_rule a : is_positive a = true ->
  fine a /\ 0 < real a /\ forall name, inputs_as_positive [a; Text name] = Real (real a).
Proof.
  intros H. repeat split; [now destruct a | apply andb_prop in H as [_ H]; now apply -> decide_true in H | intros; now apply guard_rule].
Qed.

Section Contract.
  Context {world : World}.

  Lemma constraint_is_object N F given : finds_heaviest N F (the_constraint given) -> fine given /\ exists class fields,
    the_constraint given = Object class fields /\ constraints_as_constraint dot_check_products [given; int N] = Object class fields.
  Proof.
    intros [E _]. assert (exists class fields, the_constraint given = Object class fields) as (class & fields & EC).
    { destruct given as [| | | | | | | | |[]| | | |]; try discriminate E; repeat eexists. }
    split; [now destruct given as [| | | | | | | | |[]| | | |]|]. exists class, fields. split; [easy|].
    change (bind (the_constraint given) (fun C => _ <- dot_check_products@[C; int N];; C) = Object class fields).
    rewrite EC in *. apply uncall in E; [computes | easy].
  Qed.

  (** The set that `heaviest` gives, as a function of the weights. *)
  Definition chosen N C w : assortment := fun i => has_int (Z.of_nat i) (items (dot_heaviest [C; vector Array N w])).

  Lemma chosen_spec N F C w : finds_heaviest N F C -> dot_heaviest [C; vector Array N w] = integers Array (members N (chosen N C w)) /\
    exists A, agree N (chosen N C w) A /\ F A = true /\ forall Q, F Q = true -> over N Q w <= over N A w.
  Proof.
    intros [_ H]. destruct (H w) as (A & E & HA). apply uncall in E; [|easy].
    assert (G : agree N (chosen N C w) A).
    { intros i Hi. unfold chosen. rewrite E. now apply has_member. }
    rewrite (members_agree _ _ _ G). eauto.
  Qed.
End Contract.

Section Optimum.
  Context {world : World}.
  Variables (N : nat) (F : assortment -> bool) (v r : nat -> R) (v0 : R).
  Hypotheses (Hv : nonnegative N v) (Hr : nonnegative N r) (Hv0 : 0 < v0).
  Notation earns := (earnings N r v v0).

  Lemma earns_agree A Q : agree N A Q -> earns A = earns Q.
  Proof. intros H. unfold earnings. now rewrite !(over_agree N A Q). Qed.

  (** The loop ends because the sets that earn more get fewer. *)
  Definition better z := length (filter (fun Q => decide (z < earns Q)) (subsets N)).

  Lemma better_falls z A : z < earns A -> (better (earns A) < better z)%nat.
  Proof.
    intros H. destruct (subsets_complete N A) as (Q & HQ & E%earns_agree).
    eapply filter_shrinks; [| exact HQ | |]; cbv beta; [intros x; rewrite !decide_true; lra | | apply decide_true; lra].
    destruct (decide_spec (earns A < earns Q)); [lra | easy].
  Qed.

  Lemma better_bounded A : (better (earns A) < 2 ^ N)%nat.
  Proof.
    eapply Nat.lt_le_trans; [apply (better_falls (earns A - 1)); lra|]. rewrite <- subsets_length. unfold better.
    induction (subsets N); simpl; [|destruct decide; simpl]; lia.
  Qed.

  Lemma attraction_nonneg A : 0 <= over N A v.
  Proof. now apply over_nonneg. Qed.

  Lemma earns_nonneg A : 0 <= earns A.
  Proof. pose proof (attraction_nonneg A). apply div_nonneg; [apply over_nonneg; auto using Rmult_le_pos | lra]. Qed.

  (** What the inner function gives at the level z: if its set earns no more than z, then no set does. *)
  Definition challenge z out := exists A, out = Seq Tuple [integers Array (members N A); Real (earns A)] /\
    F A = true /\ (earns A <= z -> forall Q, F Q = true -> earns Q <= z).
  Definition challenges (f : function) := (forall z, challenge z (f [Real z])) /\ challenge 0 (f [Int 0]).

  Lemma heaviest_decides z w A Q : (forall i, w i = v i * (r i - z)) -> over N Q w <= over N A w -> earns A <= z -> earns Q <= z.
  Proof.
    intros Hw. assert (E : forall B, over N B w = (earns B - z) * (v0 + over N B v) + z * v0).
    { intros B. pose proof (attraction_nonneg B).
      rewrite (over_lin N B 1 (fun i => r i * v i) (- z) v) by (intros; rewrite Hw; ring). unfold earnings. field. lra. }
    rewrite !E. pose proof (attraction_nonneg A). pose proof (attraction_nonneg Q). nra.
  Qed.

  Definition solution out := exists A fields, out = Object "Solution" fields /\
    fields "assortment"%string = integers Tuple (members N A) /\ fields "revenue"%string = Real (earns A) /\
    F A = true /\ forall Q, F Q = true -> (1 - allowance) * earns Q <= earns A.

  Lemma While_rule Q body A : (2 ^ N <= fuel)%nat -> F A = true ->
    let state A := [integers Array (members N A); Real (earns A)] in
    (forall again A, F A = true -> (forall B, F B = true -> earns A < earns B -> holds Q (again (state B))) ->
       holds Q (body again (state A))) ->
    holds Q (While (state A) body).
  Proof.
    intros Hfuel HA state H. change (holds Q (turns fuel body (state A))).
    assert (L : (better (earns A) < fuel)%nat) by (pose proof (better_bounded A); lia). clear Hfuel. revert A HA L.
    induction fuel as [|n IH]; intros A HA L; [lia|]. apply H; auto. intros B HB E. apply better_falls in E. apply IH; auto. lia.
  Qed.

  Theorem best_assortment_rule j k given weight : valid N j v -> valid N k r -> is_positive weight = true -> real weight = v0 ->
    (2 ^ N <= fuel)%nat -> finds_heaviest N F (the_constraint given) ->
    holds solution (py_best_assortment [vector j N v; vector k N r; given; weight]).
  Proof.
    intros Vv Vr (Hfine & _ & Hweight)%positive_rule Ev0 Hfuel HC. rewrite Ev0 in Hweight. clear Ev0. unfold nonnegative in Hv, Hr.
    destruct (constraint_is_object _ _ _ HC) as (Hgiven & class & fields & E & EC). rewrite E in HC. clear E.
    pose proof (fun name => numbers_rule N j v name Vv). pose proof (fun name => numbers_rule N k r name Vr).
    destruct Vv as (HN & Hj & _), Vr as (_ & Hk & _). pose proof (paired_rule N j k v r Hj Hk).
    pose proof (fun w => proj1 (chosen_spec N F _ w HC)). pose proof attraction_nonneg.
    assert (Htype : forall x, builtins_type [Real x] = Object "type" (fun name => guard (String.eqb name "is Fraction") (Bool exact))) by easy.
    unfold solution, allowance. enter. destruct exact; run.
    all: apply (define_rule challenges); [split; [intros z|] | intros f Hf].
    all: try lazymatch goal with |- challenge ?z ?e =>
      change (holds (challenge z) e); cbv beta iota; run; finish;
      lazymatch goal with |- context [chosen N ?C ?w] =>
        destruct (proj2 (chosen_spec N F C w HC)) as (A & G & HA & Hmax); exists A; rewrite (members_agree _ _ _ G), !(over_agree _ _ _ _ G);
        split; [|split; [exact HA | intros L Q HQ%Hmax; apply (heaviest_decides z w A); [intros; ring | assumption..]]] end;
      unfold earnings; rewrite ?(over_ext N A (fun i => v i * r i) (fun i => r i * v i)) by (intros; ring);
      change (fun i => v i) with v; do 4 f_equal; alike end.
    all: destruct (proj2 Hf) as (A0 & E0 & HA0 & _); run; apply While_rule; auto; clear A0 E0 HA0.
    all: intros again A HA IH; cbv beta iota; run.
    all: lazymatch goal with |- context [call _ [Real ?z]] => destruct (proj1 Hf z) as (B & E & HB & Hmax) end.
    all: pose proof (earns_nonneg A); repeat (run; split_test); cbn [Z.add Z.sub Z.opp Z.pos_sub] in *.
    all: try (apply IH; [easy | lra]); try (exfalso; lra).
    all: finish; eexists _, _; repeat split; [easy|]; intros Q HQ; specialize (Hmax ltac:(lra) Q HQ); pose proof (earns_nonneg Q); lra.
  Qed.
End Optimum.
