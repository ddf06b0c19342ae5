(** Lemma A.1 and Corollary A.1. Conditioning on the first customer gives a linear recurrence in the
    number of customers allowed, whose fixed point does not involve the other products on offer. *)
From MNL Require Export Calculus Expectation.

Section OneEpoch.
  Variables (N : nat) (v : nat -> R) (A : assortment) (i : nat).
  Hypotheses (Hv : nonnegative N v) (Hi : (i < N)%nat) (HA : A i = true).
  Let W := weight N v A.
  Notation mean := (of_epoch N v A i).

  Lemma weight_holds : 0 <= v i /\ 1 + v i <= W.
  Proof. split; auto. apply Rplus_le_compat_l, over_term; auto. Qed.

  Lemma of_epoch_step t f :
    mean (S t) f = (f O + v i * mean t (fun m => f (S m)) + (W - 1 - v i) * mean t f) / W.
  Proof.
    simpl. unfold step. f_equal.
    rewrite (over_ext N A _ (fun j => v j * if j =? i then mean t (fun m => f (S m)) else mean t f))
      by (intros; now destruct (_ =? _)).
    rewrite over_one by auto. unfold W, weight. ring.
  Qed.

  Lemma of_epoch_lin t a b : forall f g k, (forall m, k m = a * f m + b * g m) -> mean t k = a * mean t f + b * mean t g.
  Proof.
    induction t; intros f g k H; [simpl; ring|].
    rewrite !of_epoch_step, H, (IHt f g k H), (IHt (fun m => f (S m)) (fun m => g (S m)) (fun m => k (S m))) by auto.
    unfold Rdiv. ring.
  Qed.

  Theorem generating_function z : 0 <= z -> v i * z < 1 + v i ->
    Un_cv (fun t => mean t (fun m => z ^ m)) (1 / (1 - v i * (z - 1))).
  Proof.
    intros Hz Hlt. pose proof weight_holds. assert (0 <= v i * z) by nra.
    apply (recurrence_limit _ (1 - (1 + v i - v i * z) / W)); auto.
    - assert (0 < (1 + v i - v i * z) / W <= 1) by (split; [apply Rdiv_lt_0_compat | apply div_le]; lra). lra.
    - intros t. rewrite of_epoch_step, (of_epoch_lin t z 0 (pow z) (pow z) (fun m => z ^ S m)) by (intros; simpl; ring).
      change (pow z) with (fun m => z ^ m). simpl. field. lra.
  Qed.

  (** What is missing from the mean after t customers is v q^t + (v / W) t q^(t-1), which a slower rate p bounds. *)
  Theorem unbiased : Un_cv (fun t => mean t INR) (v i).
  Proof.
    pose proof weight_holds as [Hvi HW]. set (d := / W).
    assert (Hd : 0 < d <= 1 /\ d * W = 1) by (assert (d * W = 1) by (unfold d; field; lra); nra).
    assert (One : forall t, mean t (fun _ => 1) = 1 - 1 * (1 - d) ^ t).
    { apply recurrence; auto. intros t. rewrite of_epoch_step. unfold d. field. lra. }
    apply (geometric_limit _ _ (2 * v i) (1 - d / 2)); [lra|]. intros t.
    enough (0 <= v i - mean t INR <= 2 * v i * (1 - d / 2) ^ t) by (rewrite Rabs_left1; lra).
    induction t; [simpl; lra|].
    rewrite of_epoch_step, (of_epoch_lin t 1 1 INR (fun _ => 1) (fun m => INR (S m))), One by (intros; rewrite S_INR; ring).
    replace (v i - _ / W) with ((1 - d) * (v i - mean t INR) + d * v i * (1 - d) ^ t) by (unfold d; simpl; field; lra).
    pose proof (pow_le (1 - d) t ltac:(lra)). pose proof (pow_incr (1 - d) (1 - d / 2) t ltac:(lra)).
    assert (0 <= d * v i) by nra. simpl pow. split; nra.
  Qed.
End OneEpoch.

(** The product law is a fixed point of one customer's step, whatever is offered. What separates it from the
    truncated probability is at most 2^(epochs to go) times a rate that is below 1 for all offers at once. *)
Theorem independent_counts N v pol i ms h : nonnegative N v -> (i < N)%nat -> (forall g, pol g i = true) ->
  Un_cv (fun t => counts_are N v pol i t h ms) (fold_right (fun m p => geometric (v i) m * p) 1 ms).
Proof.
  intros Hv Hi Hpol. set (law := fold_right _ 1). pose proof (Hv i Hi) as Hvi.
  set (most := 1 + sum N v). assert (Hw : forall A, 1 <= weight N v A <= most).
  { split; [now apply weight_ge_1|]. apply Rplus_le_compat_l, sum_le. intros j Hj. specialize (Hv j Hj). destruct (A j); lra. }
  assert (Hd : 0 < / most <= 1).
  { specialize (Hw empty). split; [apply Rinv_0_lt_compat | rewrite <- Rinv_1; apply Rinv_le_contravar]; lra. }
  set (q := 1 - / most / 2). assert (Hq : 0 <= q < 1) by (unfold q; lra).
  assert (Hlaw : forall l, 0 <= law l <= 1).
  { induction l as [|m l IH]; simpl; [lra|]. enough (0 <= geometric (v i) m <= 1) by nra.
    assert (P : 0 <= v i / (1 + v i) <= 1) by (split; [apply le_div | apply div_le]; lra).
    pose proof (pow_le _ m (proj1 P)). pose proof (pow_incr _ _ m P) as Q. rewrite pow1 in Q.
    split; [apply le_div | apply div_le]; lra. }
  apply (geometric_limit _ _ (2 ^ length ms) q Hq). intros t.
  enough (0 <= law ms - counts_are N v pol i t h ms <= 2 ^ length ms * q ^ t) by (rewrite Rabs_left1; lra).
  revert h ms. induction t; intros h [|m later]; try (pose proof (pow_le q (S t) (proj1 Hq))); try (simpl in *; lra).
  { pose proof (Hlaw (m :: later)). pose proof (pow_R1_Rle 2 (length (m :: later))). cbn [counts_are]. change (q ^ 0) with 1. lra. }
  cbn [counts_are]. set (real := fun c : option nat => _).
  set (ideal c := match c, m with None, O => law later | None, _ => 0
    | Some j, _ => if j =? i then match m with O => 0 | S k => law (k :: later) end else law (m :: later) end).
  pose proof (Hw (pol h)) as HW.
  assert (Fixed : step N v (pol h) ideal = law (m :: later)).
  { unfold step, ideal. rewrite over_one by auto. unfold weight in *.
    destruct m; simpl; unfold geometric; simpl; field; lra. }
  rewrite <- Fixed. replace (step _ _ _ ideal - _) with (step N v (pol h) (fun c => ideal c - real c))
    by (rewrite (step_lin N v (pol h) 1 ideal (-1) real); intros; ring).
  set (x := 2 ^ length later * q ^ t). assert (0 <= x) by (apply Rmult_le_pos; apply pow_le; lra).
  assert (Each : forall c, 0 <= ideal c - real c <= match c with None => x | _ => 2 * x end).
  { intros c. pose proof (IHt (c :: h) later). pose proof (IHt (c :: h) (m :: later)) as P.
    pose proof (IHt (c :: h) (pred m :: later)) as Q. cbn [length pow] in P, Q. unfold ideal, real, x in *.
    destruct c as [j|], m; try destruct (j =? i); cbn [pred] in Q; lra. }
  split.
  - rewrite <- (step_const N v Hv (pol h) 0). apply step_le; auto; intros; apply Each.
  - eapply Rle_trans; [apply (step_le N v Hv _ _ (fun c => match c with None => x | _ => 2 * x end)); intros; apply Each|].
    rewrite (step_none N v Hv _ _ (2 * x)) by auto.
    assert (/ most <= / weight N v (pol h)) by (apply Rinv_le_contravar; lra).
    replace (2 ^ _ * q ^ S t) with (2 * x * q) by (unfold x; simpl; ring). unfold q, Rdiv. nra.
Qed.
