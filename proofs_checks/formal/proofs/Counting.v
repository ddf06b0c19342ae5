(** Sums over epochs: (34), (40), Corollary C.1 and Lemmas B.1, 6.1 and 6.2. In the mean, a customer ends the
    epoch with probability 1 / weight. On every path, an epoch raises the count of each product on offer. *)
From MNL Require Export Widths Revenue.

Lemma over_epochs_mean N v pol f T : nonnegative N v ->
  expect N v pol T (over_epochs f) = total N v pol T (fun h => f h / weight N v (pol h)).
Proof.
  intros Hv. unfold total. induction T; simpl; [easy|]. rewrite <- IHT.
  rewrite (expect_lin N v pol T 1 1 (over_epochs f) (fun h => f h / weight N v (pol h))); [ring|].
  intros h. unfold next. rewrite (step_none N v Hv _ _ (over_epochs f h)) by easy. simpl. lra.
Qed.

Lemma over_epochs_le f g h : (forall k, (length k < length h)%nat -> f k <= g k) -> over_epochs f h <= over_epochs g h.
Proof. induction h as [|[j|] h IH]; simpl; intros H; [lra | auto | apply Rplus_le_compat; auto]. Qed.

Lemma over_epochs_plus f g h : over_epochs (fun k => f k + g k) h = over_epochs f h + over_epochs g h.
Proof. induction h as [|[j|] h IH]; simpl; lra. Qed.

(** Charge each offered product by its count: the same sum, product by product. *)
Lemma by_products N pol (w : nat -> nat -> R) h :
  over_epochs (fun g => over N (pol g) (fun i => w i (offers pol g i))) h = sum N (fun i => sum (offers pol h i) (w i)).
Proof.
  induction h as [|[j|] h IH]; simpl; auto; [rewrite sum_const; lra|].
  rewrite IH. unfold over. rewrite <- sum_plus. apply sum_ext. intros i _. destruct (pol h i); simpl; lra.
Qed.

Theorem regret_by_epochs N F r v pol T : nonnegative N v ->
  regret N F r v pol T = expect N v pol T (over_epochs (fun h => weight N v (pol h) * gap N F r v (pol h))).
Proof.
  intros Hv. rewrite over_epochs_mean, regret_total by auto.
  apply Rle_antisym; apply total_le; auto; intros h _; pose proof (weight_ge_1 N v Hv (pol h)); right; field; lra.
Qed.

Theorem counts_within_horizon N v pol T : nonnegative N v ->
  expect N v pol T (fun h => sum N (fun i => v i * INR (offers pol h i))) <= INR T.
Proof.
  intros Hv. apply Rle_trans with (expect N v pol T (over_epochs (fun g => over N (pol g) v))).
  - apply expect_le; auto. intros h _. right. etransitivity; [|symmetry; apply (by_products N pol (fun i _ => v i))].
    apply sum_ext. intros. rewrite sum_const. ring.
  - rewrite over_epochs_mean, <- (Rmult_1_r (INR T)), <- (total_const N v Hv pol) by auto. apply total_le; auto.
    intros h _. pose proof (weight_ge_1 N v Hv (pol h)). apply div_le; unfold weight in *; lra.
Qed.

Lemma counts_below c n : 0 <= c -> sum n (fun k => below (INR (S k)) c) <= Rmin (INR n) c.
Proof.
  intros Hc. induction n; [simpl; apply Rmin_glb; lra|]. cbn [sum]. destruct (below_cases (INR (S n)) c);
    rewrite S_INR in *; unfold Rmin in *; repeat destruct Rle_dec; lra.
Qed.

(** At most N c epochs offer a product whose count, with that epoch, is under c. *)
Theorem few_short_epochs N pol c f h : 0 <= c ->
  (forall g, (length g < length h)%nat -> f g <= over N (pol g) (fun i => below (INR (S (offers pol g i))) c)) ->
  over_epochs f h <= INR N * c.
Proof.
  intros Hc H. eapply Rle_trans; [apply over_epochs_le, H|].
  rewrite (by_products N pol (fun _ k => below (INR (S k)) c)). apply sum_le_const. intros i _.
  eapply Rle_trans; [now apply counts_below | apply Rmin_r].
Qed.

Theorem short_exploration N B v pol T M (exploring : history -> bool) :
  1 <= B -> within N 0 B v -> 48 * level N T <= INR M ->
  (forall h, exploring h = true -> (exists i, (i < N)%nat /\ pol h i = true) /\
     forall i, (i < N)%nat -> pol h i = true -> under_explored N pol h i) ->
  total N v pol T (fun h => if exploring h then 1 else 0) <= INR N * (B + 1) * INR M.
Proof.
  intros HB Hv HM H. assert (Hv0 : nonnegative N v) by (intros i Hi; now apply Hv).
  set (w (_ k : nat) := (B + 1) * if k <? M then 1 else 0).
  apply Rle_trans with (expect N v pol T (over_epochs (fun g => over N (pol g) (fun i => w i (offers pol g i))))).
  - rewrite over_epochs_mean by auto. apply total_le; auto. intros h Hh. pose proof (weight_ge_1 N v Hv0 (pol h)).
    apply le_div; [lra|]. destruct (exploring h) eqn:E.
    2: { rewrite Rmult_0_l. apply over_nonneg. intros. unfold w. destruct (_ <? _); lra. }
    destruct (H h E) as [(j & Hj & Hin) Hlow]. pose proof (over_term N (pol h) (fun _ => 1) j Hj Hin ltac:(intros; simpl; lra)).
    apply Rle_trans with (over N (pol h) (fun i => 1 + v i)); [rewrite over_plus; unfold weight; lra|].
    apply over_le. intros i Hi Hoff. specialize (Hlow i Hi Hoff). specialize (Hv i Hi). unfold under_explored in Hlow.
    pose proof (epochs_le_length h). pose proof (level_mono N (S (epochs h)) T ltac:(lia)).
    unfold w. destruct (Nat.ltb_spec (offers pol h i) M) as [| P]; [|apply le_INR in P]; lra.
  - rewrite <- (expect_const N v Hv0 pol T (_ * INR M)). apply expect_le; auto. intros h _.
    rewrite by_products, Rmult_assoc. apply sum_le_const. intros i _. unfold w. rewrite sum_scal.
    apply Rmult_le_compat_l; [lra|].
    replace (sum _ _) with (INR (Nat.min (offers pol h i) M)); [apply le_INR; lia|].
    induction (offers pol h i) as [|n IH]; [easy|]. cbn [sum]. rewrite <- IH.
    destruct (Nat.ltb_spec n M); rewrite <- ?S_INR, ?Rplus_0_r; f_equal; lia.
Qed.

Section Separated.
  Variables (N T : nat) (F : assortment -> bool) (r v : nat -> R) (pol : policy) (C1 C2 Delta : R).
  Hypotheses (HNT : (2 <= N * T)%nat) (HF : family N F) (Hr : within N 0 1 r) (Hv : within N 0 1 v).
  Hypotheses (HC : 1 <= C2) (HD : least_gap N F r v Delta) (Hpol : algorithm1 N F r pol).
  Let tau := 4 * INR N * Rmax (C1 ^ 2) C2 * ln (INR N * INR T) / Delta ^ 2.
  Let Hv0 : nonnegative N v := fun i Hi => proj1 (Hv i Hi).

  (** Section 6.1: every bound is in the window of Lemma 4.1. *)
  Definition good h := forall i, (i < N)%nat -> let n := INR (offers pol h i) in 0 < n ->
    0 <= indices (ucb N) pol h i - v i <= C1 * sqrt (v i * level N (epochs h) / n) + C2 * level N (epochs h) / n.

  Lemma tau_ge_2 : 2 <= tau.
  Proof.
    pose proof (least_gap_range N F r v Delta Hr Hv0 HD). destruct (level_vs_log N T HNT) as [Hg _].
    pose proof (INR_ge_1 N ltac:(lia)). pose proof (Rmax_r (C1 ^ 2) C2).
    assert (1 <= INR N * Rmax (C1 ^ 2) C2) by nra. apply le_div; nra.
  Qed.

  (** Lemma 6.1, from half of tau. *)
  Lemma explored_is_optimal h : (length h < T)%nat -> good h ->
    (forall i, (i < N)%nat -> pol h i = true -> tau / 2 <= INR (offers pol h i)) -> gap N F r v (pol h) = 0.
  Proof.
    intros Hh Hgood Hn. destruct (proj2 (proj2 HD) _ (proj1 (Hpol h))) as [| Hgap]; [easy | exfalso].
    pose proof (least_gap_range N F r v Delta Hr Hv0 HD) as HD1. pose proof (INR_ge_1 N ltac:(lia)) as N1. pose proof tau_ge_2.
    pose proof (Rmax_l (C1 ^ 2) C2). pose proof (Rmax_r (C1 ^ 2) C2). set (C := Rmax (C1 ^ 2) C2) in *.
    assert (Hu : forall i, (i < N)%nat -> v i <= indices (ucb N) pol h i).
    { intros i Hi. specialize (Hgood i Hi). cbv zeta in Hgood. unfold indices in *.
      destruct (Nat.eqb_spec (offers pol h i) 0); [now apply Hv|]. specialize (Hgood ltac:(apply lt_0_INR; lia)). lra. }
    assert (HL : level N (epochs h) <= ln (INR N * INR T)).
    { pose proof (epochs_le_length h). pose proof (le_INR (S (epochs h)) T ltac:(lia)) as P. rewrite S_INR in P.
      pose proof (sqrt_le_self _ N1). pose proof (sqrt_pos (INR N)). pose proof (pos_INR (epochs h)). apply ln_mono; nra. }
    set (e := Delta / INR N). assert (He : e * INR N = Delta) by (unfold e; field; lra). assert (0 < e) by nra.
    assert (P : over N (pol h) (fun i => indices (ucb N) pol h i - v i) <= over N (pol h) (fun i => Delta * v i + 5 / 8 * e)).
    { apply over_le. intros i Hi Hin. specialize (Hn i Hi Hin). destruct (Hgood i Hi ltac:(lra)) as [_ Q].
      pose proof (level_nonneg N (epochs h)). set (s := level N (epochs h) / INR (offers pol h i)).
      assert (0 <= s) by (apply div_nonneg; lra). assert (s * INR (offers pol h i) = level N (epochs h)) by (unfold s; field; lra).
      assert (Hs : C * s <= Delta * e / 2).
      { assert (Delta * e / 2 * (tau / 2) = C * ln (INR N * INR T)) by (unfold tau, e; fold C; field; lra).
        assert (s * (tau / 2) <= ln (INR N * INR T)) by nra. apply Rmult_le_reg_r with (tau / 2); nra. }
      replace (v i * _ / _) with (v i * s) in Q by (unfold s; lra). replace (C2 * _ / _) with (C2 * s) in Q by (unfold s; lra).
      pose proof (Hv0 i Hi). pose proof (sqrt_sqrt (v i * s) ltac:(nra)). assert (0 <= Delta * v i) by nra.
      assert (C1 * sqrt (v i * s) <= Delta * v i + e / 8).
      { apply le_of_squares; [lra|]. assert (C1 ^ 2 * s <= Delta * e / 2) by nra. pose proof (pow2_ge_0 (Delta * v i - e / 8)).
        assert (C1 ^ 2 * s * v i <= Delta * e / 2 * v i) by nra. nra. }
      assert (C2 * s <= e / 2) by nra. lra. }
    rewrite over_plus, over_scal in P. pose proof (over_le_const N (pol h) (fun _ => 5 / 8 * e) (5 / 8 * e) ltac:(lra) ltac:(intros; simpl; lra)).
    pose proof (epoch_loss N F r v _ _ HF Hr Hv0 Hu (Hpol h)). pose proof (weight_ge_1 N v Hv0 (pol h)). unfold weight in *. nra.
  Qed.

  Theorem few_good_mistakes (counted : history -> bool) h : (length h <= T)%nat ->
    (forall g, counted g = true -> good g /\ gap N F r v (pol g) <> 0) ->
    over_epochs (fun g => if counted g then 1 else 0) h <= INR N * tau.
  Proof.
    intros Hh H. pose proof tau_ge_2. apply (few_short_epochs N pol); [lra|]. intros g Hg.
    destruct (counted g) eqn:E; [|apply over_nonneg; intros; apply below_range].
    apply Rnot_lt_le. intros Hlt. apply (H g E), explored_is_optimal; [lia | now apply H|]. intros i Hi Hin.
    pose proof (over_term N (pol g) (fun i => below (INR (S (offers pol g i))) tau) i Hi Hin ltac:(intros; apply below_range)) as P.
    cbv beta in P. pose proof (S_INR (offers pol g i)). destruct (below_cases (INR (S (offers pol g i))) tau); lra.
  Qed.
End Separated.
