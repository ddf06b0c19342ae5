(** A lower bound on the chance that a policy stays on a bad path. The path is left when a martingale Z reaches 1,
    or when one of at most b tests, each passed with probability q or more, is failed. *)
From Coq Require Import Classical_Prop.
From MNL Require Export AtEpochEnds Revenue Algorithm3.

Lemma indicator_cases P : (P /\ indicator P = 1) \/ (~ P /\ indicator P = 0).
Proof. unfold indicator. destruct ClassicalDedekindReals.sig_not_dec; [left | right]; split; auto. now apply NNPP. Qed.

Lemma indicator_range P : 0 <= indicator P <= 1.
Proof. destruct (indicator_cases P); lra. Qed.

Lemma indicator_true (P : Prop) : P -> indicator P = 1.
Proof. destruct (indicator_cases P); tauto. Qed.

Lemma indicator_false (P : Prop) : ~ P -> indicator P = 0.
Proof. destruct (indicator_cases P); tauto. Qed.

Lemma pow_unit q n : 0 <= q <= 1 -> 0 <= q ^ n <= 1.
Proof. intros. induction n; simpl; nra. Qed.

Definition possible N (A : assortment) (c : option nat) := match c with None => True | Some j => (j < N)%nat /\ A j = true end.

Section Ahead.
  Variables (N : nat) (v : nat -> R) (pol : policy).
  Hypothesis Hv : nonnegative N v.

  Lemma step_possible A f g : (forall c, possible N A c -> f c <= g c) -> step N v A f <= step N v A g.
  Proof.
    intros H. pose proof (weight_ge_1 N v Hv A). apply div_mono; [lra|].
    apply Rplus_le_compat; [now apply H|]. apply over_le. intros. apply Rmult_le_compat_l; auto. now apply H.
  Qed.

  Lemma next_nonneg f h : (forall g, 0 <= f g) -> 0 <= next N v pol f h.
  Proof. intros H. rewrite <- (step_const N v Hv (pol h) 0). apply step_possible. auto. Qed.

  (** From the history h: the mean of f after t more customers, and the sum of those means. *)
  Fixpoint later (f : history -> R) (t : nat) : history -> R := match t with O => f | S s => next N v pol (later f s) end.
  Fixpoint ahead (f : history -> R) (t : nat) (h : history) : R :=
    match t with O => 0 | S s => f h + next N v pol (ahead f s) h end.

  Lemma expect_later f t : forall s, expect N v pol s (later f t) = expect N v pol (t + s) f.
  Proof. induction t; intros s; [easy|]. rewrite Nat.add_succ_comm, <- IHt. easy. Qed.

  Lemma expect_ahead f t : forall s, expect N v pol s (ahead f t) = sum t (fun k => expect N v pol (k + s) f).
  Proof.
    induction t; intros s; [apply (expect_const N v Hv pol s 0)|]. rewrite sum_shift.
    rewrite (sum_ext _ _ (fun k => expect N v pol (k + S s) f)), <- IHt by (intros; now rewrite Nat.add_succ_comm).
    rewrite (expect_lin N v pol s 1 1 f (next N v pol (ahead f t))); simpl; intros; ring.
  Qed.

  Lemma total_ahead f t : total N v pol t f = ahead f t [].
  Proof. etransitivity; [|symmetry; apply (expect_ahead f t 0)]. apply sum_ext. intros. now rewrite Nat.add_0_r. Qed.

  Lemma later_nonneg f t : (forall g, 0 <= f g) -> forall h, 0 <= later f t h.
  Proof. intros H. induction t; simpl; auto using next_nonneg. Qed.

  Lemma ahead_nonneg f t : (forall g, 0 <= f g) -> forall h, 0 <= ahead f t h.
  Proof. intros H. induction t; simpl; intros h; [lra|]. pose proof (next_nonneg _ h IHt). specialize (H h). lra. Qed.
End Ahead.

Section Trap.
  Variables (N : nat) (v : nat -> R) (pol : policy) (Z : history -> R) (Inv : history -> Prop) (b : history -> nat) (q : R).
  Hypotheses (Hv : nonnegative N v) (Hq : 0 <= q <= 1) (Z0 : forall h, 0 <= Z h) (HZ : forall h, next N v pol Z h = Z h).

  Definition caught h := Inv h /\ Z (start h) < 1.
  Definition coasts h := forall c, possible N (pol h) c -> Inv (c :: h) /\ b (c :: h) = b h.
  Definition tests h := Inv (None :: h) /\ b h = S (b (None :: h)) /\ Z (None :: h) = Z h /\ q * weight N v (pol h) <= 1.
  Definition stays h := q ^ b h * (1 - Z h).

  Lemma stays_le_1 h : stays h <= 1.
  Proof. pose proof (pow_unit q (b h) Hq). specialize (Z0 h). unfold stays. nra. Qed.

  Let escaped h a : 0 <= a -> 1 <= Z h -> a * stays h <= 0.
  Proof. intros. pose proof (pow_unit q (b h) Hq). assert (stays h <= 0) by (unfold stays; nra). nra. Qed.

  Lemma coast_step G a h : caught h -> coasts h -> 0 <= a -> (forall g, 0 <= G g) ->
    (forall c, caught (c :: h) -> b (c :: h) = b h -> a * stays (c :: h) <= G (c :: h)) -> a * stays h <= next N v pol G h.
  Proof.
    intros [_ Hs] Hc Ha G0 H. apply Rle_trans with (step N v (pol h) (fun c => a * q ^ b h * (1 - Z (c :: h)))).
    - rewrite (step_lin N v _ (a * q ^ b h) (fun _ => 1) (- a * q ^ b h) (fun c => Z (c :: h))), step_const by (auto; intros; ring).
      fold (next N v pol Z h). rewrite HZ. unfold stays. lra.
    - apply step_possible; auto. intros c Hp. destruct (Hc c Hp) as [HI E]. rewrite <- E, Rmult_assoc. fold (stays (c :: h)).
      destruct (Rlt_or_le (Z (c :: h)) 1) as [P | P]; [|pose proof (escaped _ a Ha P); specialize (G0 (c :: h)); lra].
      apply H; auto. split; auto. now destruct c.
  Qed.

  Lemma test_step G a h : tests h -> 0 <= a -> (forall g, 0 <= G g) ->
    (caught (None :: h) -> a * stays (None :: h) <= G (None :: h)) -> a * stays h <= next N v pol G h.
  Proof.
    intros (HI & Eb & EZ & Hw) Ha G0 H. pose proof (weight_ge_1 N v Hv (pol h)). pose proof (G0 (None :: h)).
    assert (P : a * stays (None :: h) <= G (None :: h)).
    { destruct (Rlt_or_le (Z (None :: h)) 1) as [P | P]; [now apply H | pose proof (escaped _ a Ha P); lra]. }
    replace (a * stays h) with (q * (a * stays (None :: h))) by (unfold stays; rewrite Eb, EZ; simpl; ring).
    apply Rle_trans with (q * G (None :: h)); [nra|]. apply le_div; [lra|].
    assert (0 <= over N (pol h) (fun i => v i * G (Some i :: h))) by (apply over_nonneg; intros; apply Rmult_le_pos; auto). nra.
  Qed.

  Lemma either_step G h : caught h -> coasts h \/ tests h -> (forall g, 0 <= G g) ->
    (forall c, caught (c :: h) -> stays (c :: h) <= G (c :: h)) -> stays h <= next N v pol G h.
  Proof.
    intros Hh [P | P] G0 H; rewrite <- (Rmult_1_l (stays h)); [apply coast_step | apply test_step]; auto; try lra;
      intros; rewrite Rmult_1_l; auto.
  Qed.

  Variable T : nat.
  Hypotheses (Hstart : caught []) (Hstep : forall h, (epochs h < T)%nat -> caught h -> coasts h \/ tests h).

  Theorem still_caught (event : history -> Prop) : (forall h, caught h -> event h) -> stays [] <= chance_after N v pol T event.
  Proof.
    intros He. set (f h := indicator (event h)). assert (f0 : forall h, 0 <= f h) by (intros; apply indicator_range).
    assert (H : forall t h, (epochs h + t <= T)%nat -> caught h -> stays h <= later N v pol f t h).
    { induction t; intros h Ht Hh; simpl.
      - unfold f. rewrite indicator_true by auto. apply stays_le_1.
      - apply either_step; auto using later_nonneg; [apply Hstep; auto; lia|]. intros c. apply IHt. destruct c; simpl; lia. }
    unfold chance_after. rewrite <- (Nat.add_0_r T), <- expect_later. now apply H.
  Qed.

  Theorem caught_at_epoch (event : history -> Prop) l p : (1 <= l <= T)%nat -> p < stays [] ->
    (forall h, epochs h = l -> caught h -> event h) -> exists t, p < chance_at_epoch N v pol t l event.
  Proof.
    intros Hl Hp He. set (f h := ends_epoch l h * indicator (event h)).
    assert (f0 : forall h, 0 <= f h).
    { intros h. pose proof (indicator_range (event h)). unfold f. destruct (ends_epoch_cases l h); nra. }
    set (most := 1 + sum N v). assert (Hw : forall A, 1 <= weight N v A <= most).
    { split; [now apply weight_ge_1|]. apply Rplus_le_compat_l, sum_le. intros j Hj. specialize (Hv j Hj). destruct (A j); lra. }
    assert (Hd : 0 < / most <= 1).
    { specialize (Hw empty). split; [apply Rinv_0_lt_compat | rewrite <- Rinv_1; apply Rinv_le_contravar]; lra. }
    set (rho := 1 - / most / 2). assert (Hr : 0 <= rho < 1) by (unfold rho; lra).
    set (late t h := 2 ^ (l - epochs h) * rho ^ t).
    assert (late0 : forall t h, 0 <= late t h) by (intros; apply Rmult_le_pos; apply pow_le; lra).
    assert (H : forall t h, (epochs h < l)%nat \/ ends_epoch l h = 1 -> caught h -> stays h <= ahead N v pol f t h + late t h).
    { induction t; intros h Hwhen Hh; pose proof (stays_le_1 h).
      { unfold late. simpl. pose proof (pow_R1_Rle 2 (l - epochs h)). lra. }
      cbn [ahead]. pose proof (next_nonneg N v pol Hv _ h (ahead_nonneg N v pol Hv f t f0)).
      destruct Hwhen as [Hlt | E].
      2: { destruct (ends_epoch_cases l h) as [| (_ & El & _)]; [lra|]. specialize (late0 (S t) h).
           unfold f at 1. rewrite E, indicator_true by auto. lra. }
      assert (P : stays h <= next N v pol (fun g => ahead N v pol f t g + late t g) h).
      { apply either_step; auto; [apply Hstep; auto; lia | |].
        - intros g. pose proof (ahead_nonneg N v pol Hv f t f0 g). specialize (late0 t g). lra.
        - intros c. apply IHt. destruct c; [now left|]. unfold ends_epoch.
          destruct (Nat.eqb_spec (epochs (None :: h)) l); [now right | left; simpl in *; lia]. }
      unfold next in P |- *.
      rewrite (step_lin N v _ 1 (fun c => ahead N v pol f t (c :: h)) 1 (fun c => late t (c :: h))) in P by (intros; ring).
      rewrite (step_none N v Hv _ (fun c => late t (c :: h)) (late t h)) in P by easy.
      assert (E : late t h = 2 * late t (None :: h)).
      { unfold late. cbn [epochs]. replace (l - epochs h)%nat with (S (l - S (epochs h))) by lia. simpl. ring. }
      replace (late (S t) h) with (rho * late t h) by (unfold late; simpl; ring).
      assert (/ most <= / weight N v (pol h)) by (specialize (Hw (pol h)); apply Rinv_le_contravar; lra).
      specialize (late0 t (None :: h)). specialize (f0 h). rewrite E in *. unfold rho, Rdiv in *. nra. }
    pose proof (pow_lt 2 l ltac:(lra)) as H2.
    destruct (pow_lt_1_zero rho ltac:(rewrite Rabs_pos_eq; lra) ((stays [] - p) / 2 ^ l) ltac:(apply Rdiv_lt_0_compat; lra)) as [t Ht].
    exists t. specialize (Ht t (le_n t)). specialize (H t [] ltac:(left; simpl; lia) Hstart).
    unfold chance_at_epoch. rewrite total_ahead by auto. fold f. unfold late in H. simpl epochs in H. rewrite Nat.sub_0_r in H.
    pose proof (Rle_abs (rho ^ t)). assert (2 ^ l * ((stays [] - p) / 2 ^ l) = stays [] - p) by (field; lra). nra.
  Qed.

  (** Every customer on the path costs d, unless the offer is a test. *)
  Theorem caught_costs cost d : 0 <= d -> (forall h, 0 <= cost h) ->
    (forall h, (epochs h < T)%nat -> caught h -> coasts h /\ d <= cost h \/ tests h) ->
    d * INR (T - b []) * stays [] <= total N v pol T cost.
  Proof.
    intros Hd c0 Hc. rewrite total_ahead by auto.
    enough (H : forall t h, (epochs h + t <= T)%nat -> caught h -> d * INR (t - b h) * stays h <= ahead N v pol cost t h) by now apply H.
    induction t; intros h Ht Hh; [simpl; lra|]. cbn [ahead].
    assert (a0 : forall n, 0 <= d * INR n) by (intros; apply Rmult_le_pos; auto using pos_INR).
    destruct (Hc h ltac:(lia) Hh) as [[P Hcost] | P].
    - assert (d * INR (t - b h) * stays h <= next N v pol (ahead N v pol cost t) h).
      { apply coast_step; auto using ahead_nonneg. intros c ? <-. apply IHt; auto. destruct c; simpl; lia. }
      pose proof (stays_le_1 h). destruct (le_lt_dec (b h) t).
      + replace (S t - b h)%nat with (S (t - b h)) by lia. rewrite S_INR. nra.
      + replace (S t - b h)%nat with (t - b h)%nat by lia. lra.
    - pose proof (c0 h). enough (d * INR (S t - b h) * stays h <= next N v pol (ahead N v pol cost t) h) by lra.
      apply test_step; auto using ahead_nonneg. destruct P as (_ & -> & _). intros. apply IHt; auto. simpl. lia.
  Qed.
End Trap.
