(** Two natural rules never offer the best product. It keeps the bound 1, so it stays out of the optimistic
    assortment while the first product's bound is over 9/11. Ville's inequality says that this lasts for ever. *)
From Coq Require Import Classical_Prop.
From MNL Require Export Printed.
From MNL Require Refutations.

Section ForEver.
  Variables (N : nat) (F : assortment -> bool).
  Let last := (N - 1)%nat.
  Notation r := (prices N).
  Notation v := (appeal N).
  Hypotheses (HN : (2 <= N)%nat) (HF : family N F) (Hsingle : forall i, (i < N)%nat -> F (Nat.eqb i) = true).
  Hypothesis Halone : forall A i, F A = true -> A last = true -> (i < N)%nat -> A i = true -> i = last.

  Let Hv : attractions N 100 v.
  Proof. intros i _. unfold appeal. destruct (_ =? _); lra. Qed.
  Let Hv0 := attractions_nonneg _ _ _ Hv.
  Let Hlast : (last < N)%nat /\ r last = 9 / 10 /\ v last = 100 /\ v 0%nat = 1.
  Proof.
    unfold prices, appeal, last. destruct (Nat.eqb_spec (N - 1) 0), (Nat.eqb_spec (S (N - 1)) N), (Nat.eqb_spec 1 N); try lia.
    repeat split. lia.
  Qed.
  Let poor i : i <> O -> i <> last -> r i = 1 / 10.
  Proof. intros. unfold prices, last in *. destruct (Nat.eqb_spec i 0), (Nat.eqb_spec (S i) N); auto; lia. Qed.

  Let with_last u A : F A = true -> A last = true -> revenue N r u A = 9 / 10 * u last / (1 + u last).
  Proof.
    intros HA Hin. destruct Hlast as (Hl & <- & _). rewrite <- (revenue_single N r u last Hl). apply revenue_ext. intros i Hi.
    destruct (Nat.eqb_spec last i) as [<- | Hne]; auto. destruct (A i) eqn:E; auto. destruct Hne. symmetry. eauto.
  Qed.

  Lemma without_last A : A last = false -> revenue N r v A <= 1 / 2.
  Proof.
    intros Hout. assert (P : over N A (fun i => (r i - 1 / 2) * v i) <= over N (Nat.eqb 0) (fun _ => 1 / 2)).
    { apply sum_le. intros [|i] Hi; simpl.
      - destruct Hlast as (_ & _ & _ & ->). unfold prices. simpl. destruct (A O); lra.
      - destruct (A (S i)) eqn:E; [|lra]. rewrite poor by congruence. specialize (Hv0 _ Hi). lra. }
    rewrite margin, over_single in P by (auto; lia). pose proof (weight_ge_1 N v Hv0 A). nra.
  Qed.

  Lemma last_is_best : optimal N F r v (Nat.eqb last).
  Proof.
    destruct Hlast as (Hl & Er & Ev & _). split; auto. intros A HA. rewrite revenue_single, Er, Ev by auto.
    destruct (A last) eqn:E; [rewrite with_last, Ev by auto | pose proof (without_last A E)]; lra.
  Qed.

  Lemma first_alone u A : (forall i, 0 < u i) -> 9 / 11 < u 0%nat -> u last = 1 -> optimal N F r u A ->
    forall i, (i < N)%nat -> A i = (i =? 0).
  Proof.
    intros Hu H0 H1 HA. pose proof (proj2 HA _ (Hsingle O ltac:(lia))) as P. rewrite revenue_single in P by lia. change (r 0%nat) with 1 in P.
    assert (Hz : 9 / 20 < revenue N r u A).
    { assert (1 * u 0%nat / (1 + u 0%nat) * (1 + u 0%nat) = u 0%nat) by (field; lra). nra. }
    assert (Out : forall i, (i < N)%nat -> i <> O -> A i = false).
    { intros i Hi Hne. destruct (A i) eqn:E; [exfalso | easy]. destruct (Nat.eq_dec i last) as [-> |].
      - rewrite with_last, H1 in Hz by (auto; apply HA). lra.
      - pose proof (members_pay N F r u A i HF (fun j _ => Rlt_le _ _ (Hu j)) HA Hi E (Hu i)) as Q. rewrite poor in Q by auto. lra. }
    intros [|i] Hi; [|now apply Out]. destruct (A O) eqn:E; [easy | exfalso].
    rewrite (revenue_ext N r u empty A) in Hz by (intros [|i] ?; auto). unfold revenue, over, empty in Hz. rewrite sum_const in Hz. lra.
  Qed.

  Section Run.
    Variables (pol : policy) (Inv : history -> Prop).
    Let Z h := ratio (v 0%nat) (5 / 7) (sales h 0) (offers pol h 0) / 1000000.

    Lemma first_stays_ahead h : Z (start h) < 1 -> 9 / 11 < indices (ucb2 N) pol h 0.
    Proof.
      intros H. destruct (Nat.eq_dec (offers pol h 0) 0) as [E | Hn]; [unfold indices; rewrite E; simpl; lra|].
      eapply Rlt_le_trans; [|apply index_floor; lia]. apply Rnot_le_lt. intros Hlow.
      pose proof (offers_le_epochs pol h 0) as Hl. pose proof (level_gt_half N (epochs h) ltac:(lia) ltac:(lia)).
      pose proof (ln_le_level N (epochs h) ltac:(lia)). apply le_INR in Hl. pose proof (INR_ge_1 (offers pol h 0) ltac:(lia)).
      unfold Z, average in *. rewrite offers_start in H. destruct Hlast as (_ & _ & _ & E). rewrite E in H.
      set (m := sales _ _) in *. set (n := offers _ _ _) in *. set (L := level _ _) in *. pose proof (pos_INR m).
      apply (Rmult_le_compat_r (INR n)) in Hlow; [|lra]. replace (_ * INR n) with (INR m + 48 * L) in Hlow by (field; lra).
      pose proof (ln_mono 25 (INR (epochs h) + 1) ltac:(lra) ltac:(lra)).
      destruct (ln_ratio 1 (5 / 7) m n ltac:(lra) ltac:(lra)) as [Hpos Eln].
      pose proof (ln_increasing _ (25 ^ 8) Hpos ltac:(lra)) as P. rewrite Eln, ln_pow in P by lra.
      replace (5 / 7 * _ / _) with (5 / 6) in P by field. replace ((1 + 1) / _) with (7 / 6) in P by field.
      pose proof (ln_mono 1 ((5 / 6) ^ 9 * (7 / 6) ^ 11) ltac:(lra) ltac:(lra)) as Q. rewrite ln_mult, !ln_pow, ln_1 in Q by lra.
      pose proof (ln_tangent (5 / 6) 1 ltac:(lra) ltac:(lra)) as S. rewrite ln_1 in S. simpl INR in P, Q. nra.
    Qed.

    (** While step 5 finds the first product alone, the rule keeps to [Inv] and leaves out the last. *)
    Hypotheses (Hfits : forall h, F (pol h) = true) (Inv0 : Inv []) (Hnever : forall h, Inv h -> offers pol h last = O).
    Hypothesis Hkeeps : forall h, Inv h ->
      (forall A, optimal N F r (indices (ucb2 N) pol h) A -> forall i, (i < N)%nat -> A i = (i =? 0)) ->
      pol h last = false /\ forall c, Inv (c :: h).

    Let keeps h : caught Z Inv h -> pol h last = false /\ coasts N pol Inv (fun _ => O) h.
    Proof.
      intros [HI HZ]. destruct (Hkeeps h HI); [|now repeat split]. intros A. apply first_alone.
      - intros. apply index_positive. lia.
      - now apply first_stays_ahead.
      - unfold indices. now rewrite Hnever.
    Qed.
    Let Z0 h : 0 <= Z h.
    Proof. apply div_nonneg; [apply ratio_nonneg|]; lra. Qed.
    Let HZ h : next N v pol Z h = Z h.
    Proof. apply (scaled_martingale N _ v pol 0 _ _ h ltac:(lia) Hv); [lia | lra]. Qed.
    Let Hstart : caught Z Inv [].
    Proof. split; auto. unfold Z, ratio. simpl. lra. Qed.
    Let stays_first : stays Z (fun _ => O) 1 [] = 0.999999.
    Proof. unfold stays, Z, ratio. simpl. lra. Qed.

    Theorem never_offered T : 0.999999 <= chance_after N v pol T (fun h => offers pol h last = O /\ pol h last = false).
    Proof.
      rewrite <- stays_first. apply (still_caught N v pol Z Inv); auto; [lra | intros; left; now apply keeps |].
      intros h Hc. split; [apply Hnever, Hc | now apply keeps].
    Qed.

    Theorem linear_regret T : 0.39 * INR T <= regret N F r v pol T.
    Proof.
      rewrite regret_total by auto. eapply Rle_trans;
        [|apply (caught_costs N v pol Z Inv (fun _ => O) 1) with (d := 0.391); auto using gap_nonneg; try lra].
      - rewrite stays_first, Nat.sub_0_r. pose proof (pos_INR T). lra.
      - intros h _ [Hout Hc]%keeps. left. split; auto. apply without_last in Hout. destruct Hlast as (Hl & Er & Ev & _).
        pose proof (proj2 (best_optimal N F r v HF) _ (Hsingle last Hl)) as P. rewrite revenue_single, Er, Ev in P by auto. unfold gap. lra.
    Qed.
  End Run.

  Lemma line_passes_bound4 C1 C2 C3 : exists T, (1 <= T)%nat /\ bound4 C1 C2 C3 100 N T < 0.39 * INR T.
  Proof.
    set (C := Rabs C1 + Rabs C2 + Rabs C3).
    destruct (long_horizon N (30000 * C * INR N ^ 2) 2 1 ltac:(lia)) as (T & HT & Hg & H). exists T. split; auto.
    eapply Rle_lt_trans; [apply (bound4_below _ _ _ _ _ _ (100 * ln (INR N * INR T))); lia || lra|]. fold C.
    pose proof (INR_ge_1 N ltac:(lia)). apply INR_ge_1 in HT. assert (1 <= INR N * INR T) as P by nra.
    pose proof (sqrt_ge_1 _ P). apply (Rmult_lt_compat_r (sqrt (INR N * INR T))) in H; [|lra]. rewrite sqrt_sqrt in H by lra.
    apply Rmult_lt_reg_r with (INR N); lra.
  Qed.

  Theorem ignores (step8 : rule) (Inv : policy -> history -> Prop) :
    (forall pol, algorithm3_printed N F r step8 pol -> algorithm3_printed N F r (any_choice N F) pol) ->
    (forall pol, Inv pol []) -> (forall pol h, Inv pol h -> offers pol h last = O) ->
    (forall pol h A, Inv pol h -> F (pol h) = true -> (forall i, (i < N)%nat -> A i = (i =? 0)) ->
       pol h = A \/ under_explored N pol h 0 /\ step8 pol h A -> pol h last = false /\ forall c, Inv pol (c :: h)) ->
    ignores_the_best N F step8.
  Proof.
    intros Hallowed Inv0 Hnever H. split; auto. split; auto. split; [apply last_is_best|]. intros pol Hpol.
    pose proof (fun h => printed_feasible N F r _ pol h (Hallowed pol Hpol)) as Hfits.
    assert (Hkeeps : forall h, Inv pol h ->
      (forall A, optimal N F r (indices (ucb2 N) pol h) A -> forall i, (i < N)%nat -> A i = (i =? 0)) ->
      pol h last = false /\ forall c, Inv pol (c :: h)).
    { intros h HI Hopt. destruct (Hpol h) as (A & HA & H1 & H2). specialize (Hopt A HA). apply (H pol h A); auto.
      destruct (classic (exists i, (i < N)%nat /\ A i = true /\ under_explored N pol h i)) as [P | P]; auto.
      right. split; auto. destruct P as ([|i] & Hi & Hin & Hlow); auto. now rewrite Hopt in Hin. }
    pose proof (linear_regret pol (Inv pol) Hfits (Inv0 pol) (Hnever pol) Hkeeps) as Hline.
    repeat split; auto; [apply (never_offered pol (Inv pol)); auto|].
    intros C1 C2 C3. destruct (line_passes_bound4 C1 C2 C3) as (T & ? & ?). exists T. split; auto. specialize (Hline T). lra.
  Qed.
End ForEver.

Theorem own_products_ignores : Refutations.Own_products_ignores_the_best.
Proof.
  apply ignores with (Inv := fun pol h => offers pol h 1 = O); auto using at_most_family, single_fits.
  - intros A i HA ? ? ?. apply (proj1 (at_most_one 2 A) HA); auto.
  - intros pol. apply own_products_allowed, at_most_family.
  - intros pol h A HI _ HA H. specialize (HA 1%nat ltac:(lia)). simpl in *. assert (E : pol h 1%nat = false).
    { destruct H as [-> | [_ H]]; auto. apply not_true_is_false. intros []%H; [congruence | lia]. }
    split; auto. intros [j|]; [|rewrite E]; auto.
Qed.

(** * The shelf *)

Section Shelf.
  Variable N : nat.
  Hypothesis HN : 480 <= INR N <= 500.
  Let last := (N - 1)%nat.
  Let N3 : (3 <= N)%nat.
  Proof. apply INR_le. simpl. lra. Qed.

  Lemma shelf_spec A : shelf N A = true <->
    (A 0%nat = true -> A last = true -> False) /\ forall i j, (0 < i < N)%nat -> (0 < j < N)%nat -> A i = true -> A j = true -> i = j.
  Proof.
    unfold shelf. rewrite andb_true_iff, !at_most_one.
    setoid_rewrite andb_true_iff. setoid_rewrite orb_true_iff. setoid_rewrite negb_true_iff.
    setoid_rewrite Nat.eqb_eq. setoid_rewrite Nat.eqb_neq. split; intros [H1 H2]; split.
    - intros A0 Al. enough (O = last) by (unfold last in *; lia). apply H1; try split; auto; unfold last; lia.
    - intros i j Hi Hj Ai Aj. apply H2; try split; auto; lia.
    - intros i j Hi Hj [Ai [-> | Ei]] [Aj [-> | Ej]]; try lia; destruct H1; auto;
        [replace last with j | replace last with i]; auto; unfold last; lia.
    - intros i j Hi Hj [Ai ?] [Aj ?]. apply H2; auto; lia.
  Qed.

  Lemma shelf_family : family N (shelf N).
  Proof.
    split; [now apply shelf_spec|]. intros A Q [H1 H2]%shelf_spec H. apply shelf_spec. split.
    - intros. apply H1; apply H; auto; unfold last; lia.
    - intros. apply H2; auto; apply H; auto; lia.
  Qed.

  Lemma shelf_single i : shelf N (Nat.eqb i) = true.
  Proof. apply shelf_spec. split; [|intros j k _ _]; rewrite !Nat.eqb_eq; unfold last; lia. Qed.

  (** Epoch l + 1 offers the first product, and nothing with a number past l + 1. *)
  Lemma in_turn pol h A : shelf N (pol h) = true -> least_offered N (shelf N) pol h A ->
    under_explored N pol h 0 -> offers pol h 0 = epochs h -> (forall j, (epochs h < j < N)%nat -> offers pol h j = O) ->
    pol h 0%nat = true /\ pol h last = false /\ forall j, (S (epochs h) < j < N)%nat -> pol h j = false.
  Proof.
    intros [_ Hone]%shelf_spec H Hlow E0 Hnew. set (l := epochs h) in *.
    assert (Hl : (S l < last)%nat).
    { enough (l + 2 < N)%nat by (unfold last; lia). apply INR_lt. rewrite plus_INR. simpl INR.
      unfold under_explored in Hlow. rewrite E0 in Hlow. fold l in Hlow.
      pose proof (threshold_below N (S l) 23 ltac:(lra) ltac:(lra)) as P. rewrite (S_INR l) in P. lra. }
    assert (Out : forall j, (S l < j < N)%nat -> pol h j = false).
    { intros j Hj. apply not_true_is_false. intros Hin.
      enough (pol h (S l) = true) by (specialize (Hone (S l) j ltac:(lia) ltac:(lia)); intuition lia).
      apply H; [lia|]. split.
      { unfold under_explored in *. rewrite Hnew by lia. pose proof (pos_INR (offers pol h 0)). simpl INR. lra. }
      set (Q k := _ || _). assert (Only : forall k, (0 < k < N)%nat -> Q k = true -> k = S l).
      { intros k Hk. unfold Q. rewrite orb_true_iff, andb_true_iff, Nat.eqb_eq. intros [| [P Pk]]; auto.
        rewrite (Hone k j Hk ltac:(lia) Pk Hin) in P. unfold earlier in P.
        rewrite orb_true_iff, andb_true_iff, !Nat.ltb_lt, !Hnew in P by lia. lia. }
      apply shelf_spec. split; [intros _ P%Only; unfold last in *; lia | intros k m Hk Hm Pk%Only Pm%Only; lia]. }
    pose proof (Out last ltac:(unfold last in *; lia)) as Hout. repeat split; auto.
    apply H; [lia|]. split; auto. apply shelf_spec. split.
    - rewrite Hout, andb_false_r, orb_false_r. intros _ P%Nat.eqb_eq. lia.
    - intros [|i] [|j] Hi Hj; try lia. simpl. rewrite !andb_true_iff. intros [] []. now apply Hone.
  Qed.

  Theorem least_offered_ignores : ignores_the_best N (shelf N) (least_offered N (shelf N)).
  Proof.
    assert (Hl : (0 < last < N)%nat) by (unfold last; lia).
    apply ignores with (Inv := fun pol h => offers pol h last = O /\ offers pol h 0 = epochs h /\
      forall j, (epochs h < j < N)%nat -> offers pol h j = O); auto using shelf_family, shelf_single; fold last; try tauto; try lia.
    - intros A [|i] [H1 H2]%shelf_spec ? ? ?; [tauto | apply H2; auto; lia].
    - intros pol. apply least_offered_allowed; auto using shelf_family, shelf_single.
    - intros pol h A (I1 & I2 & I3) Hfit HA H.
      assert (pol h 0%nat = true /\ pol h last = false /\ forall j, (S (epochs h) < j < N)%nat -> pol h j = false) as (P0 & P1 & P2).
      { destruct H as [-> | []]; [|now apply (in_turn pol h A)]. repeat split; intros; rewrite HA by lia; auto; apply Nat.eqb_neq; lia. }
      split; auto. intros [j|]; simpl; auto. rewrite P0, P1. repeat split; auto. intros j Hj. rewrite P2 by lia. apply I3. lia.
  Qed.
End Shelf.
