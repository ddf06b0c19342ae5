(** The mean (9) is unbiased on a fixed schedule, and not under Algorithm 1. Both follow from optional stopping:
    a martingale that grows at most in step with the customers keeps its mean when it is stopped as epoch l ends. *)
From MNL Require Export Calculus AtEpochEnds Revenue.

Lemma slower_rate p d t : 0 <= p -> 0 <= d -> d * (INR t + 1) * p ^ t <= (p + d) ^ S t.
Proof.
  intros Hp Hd. induction t; [simpl; lra|]. rewrite S_INR. pose proof (pow_incr p (p + d) (S t) ltac:(lra)) as P.
  change ((p + d) ^ S (S t)) with ((p + d) * (p + d) ^ S t). change (p ^ S t) with (p * p ^ t) in *. nra.
Qed.

Lemma sales_le_length h i : (sales h i <= length h)%nat.
Proof. induction h as [|[j|] h]; simpl; try destruct (j =? i); lia. Qed.

Section Stopped.
  Variables (N l : nat) (v : nat -> R) (pol : policy).
  Hypotheses (Hv : nonnegative N v) (Hl : (1 <= l)%nat).

  (** Each customer has a chance, whatever is offered, of ending the epoch. *)
  Lemma epochs_go_by : exists d, 0 < d <= / 4 /\ forall t, expect N v pol t (fun h => (/ 2) ^ epochs h) <= (1 - 2 * d) ^ t.
  Proof.
    set (most := 1 + sum N v). assert (Hw : forall A, 1 <= weight N v A <= most).
    { split; [now apply weight_ge_1|]. apply Rplus_le_compat_l, sum_le. intros j Hj. specialize (Hv j Hj). destruct (A j); lra. }
    assert (Hd : 0 < / most <= 1).
    { specialize (Hw empty). split; [apply Rinv_0_lt_compat | rewrite <- Rinv_1; apply Rinv_le_contravar]; lra. }
    exists (/ most / 4). split; [lra|]. set (p := 1 - _). induction t; [simpl; lra|]. cbn [expect pow].
    apply Rle_trans with (expect N v pol t (fun h => p * (/ 2) ^ epochs h)).
    - apply expect_le; auto. intros h _. unfold next. rewrite (step_none N v Hv _ _ ((/ 2) ^ epochs h)) by easy.
      assert (/ most <= / weight N v (pol h)) by (specialize (Hw (pol h)); apply Rinv_le_contravar; lra).
      pose proof (pow_le (/ 2) (epochs h) ltac:(lra)). cbn [epochs pow]. unfold p, Rdiv. nra.
    - rewrite (expect_lin N v pol t p 0 (fun h => (/ 2) ^ epochs h) (fun _ => 0)) by (intros; ring). assert (0 <= p) by (unfold p; lra). nra.
  Qed.

  Section Martingale.
    Variables (M : history -> R) (C : R).
    Hypothesis Fair : forall h, (epochs h < l)%nat -> next N v pol M h = M h.
    Hypothesis Slow : forall h, (epochs h <= l)%nat -> - (C * (INR (length h) + 1)) <= M h <= C * (INR (length h) + 1).
    Let paid h := ends_epoch l h * M h.
    Let owed h := if epochs h <? l then M h else paid h.

    Lemma paid_or_owed h : paid h + next N v pol owed h = owed h.
    Proof.
      unfold next. unfold owed at 2. destruct (Nat.ltb_spec (epochs h) l) as [Early | Late].
      - rewrite (step_lin N v (pol h) 1 (fun c => M (c :: h)) 0 (fun _ => 0)).
        + fold (next N v pol M h). rewrite Fair by auto. unfold paid. destruct (ends_epoch_cases l h) as [-> | (_ & ? & _)]; [lra | lia].
        + intros [j|]; unfold owed, paid, ends_epoch; cbn [epochs].
          * destruct (Nat.ltb_spec (epochs h) l); [ring | lia].
          * destruct (Nat.ltb_spec (S (epochs h)) l), (Nat.eqb_spec (S (epochs h)) l); lia || ring.
      - rewrite (step_lin N v (pol h) 0 (fun _ => 0) 0 (fun _ => 0)); [lra|].
        intros [j|]; unfold owed, paid, ends_epoch; cbn [epochs].
        + destruct (Nat.ltb_spec (epochs h) l); [lia | ring].
        + destruct (Nat.ltb_spec (S (epochs h)) l), (Nat.eqb_spec (S (epochs h)) l); lia || ring.
    Qed.

    Lemma all_accounted t : total N v pol t paid + expect N v pol t owed = M [].
    Proof.
      unfold total. induction t; simpl; [unfold owed; destruct l; [lia | simpl; ring]|].
      rewrite (expect_lin N v pol t 1 1 paid (next N v pol owed) owed) in IHt by (intros h; rewrite <- paid_or_owed at 1; ring). lra.
    Qed.

    Let C_nonneg : 0 <= C.
    Proof. specialize (Slow [] ltac:(simpl; lia)). simpl in Slow. lra. Qed.

    Lemma little_is_owed h : let c := C * (INR (length h) + 1) * 2 ^ l in - c * (/ 2) ^ epochs h <= owed h <= c * (/ 2) ^ epochs h.
    Proof.
      cbv zeta. assert (Hc : 0 <= C * (INR (length h) + 1)) by (pose proof (pos_INR (length h)); nra).
      pose proof (pow_lt 2 l ltac:(lra)). pose proof (pow_lt (/ 2) (epochs h) ltac:(lra)).
      assert (owed h = 0 \/ owed h = M h /\ (epochs h <= l)%nat) as [-> | [-> Early]].
      { unfold owed, paid. destruct (Nat.ltb_spec (epochs h) l); [right; split; [easy | lia]|].
        destruct (ends_epoch_cases l h) as [-> | (-> & ? & _)]; [left | right; split]; lra || lia. }
      - assert (0 <= 2 ^ l * (/ 2) ^ epochs h) by nra. nra.
      - specialize (Slow h Early). assert (1 <= 2 ^ l * (/ 2) ^ epochs h); [|nra].
        rewrite pow_inv. apply le_div; [apply pow_lt; lra|]. rewrite Rmult_1_l. apply Rle_pow; [lra | auto].
    Qed.

    Theorem optional_stopping : Un_cv (fun T => total N v pol T (fun h => ends_epoch l h * M h)) (M []).
    Proof.
      destruct epochs_go_by as (d & Hd & Falls). pose proof (pow_lt 2 l ltac:(lra)).
      apply (geometric_limit _ _ (C * 2 ^ l / d) (1 - d)); [lra|]. intros t. rewrite <- (all_accounted t). fold paid.
      set (c := C * (INR t + 1) * 2 ^ l). assert (0 <= c) by (pose proof (pos_INR t); apply Rmult_le_pos; nra).
      assert (Scale : forall a, expect N v pol t (fun h => a * (/ 2) ^ epochs h) = a * expect N v pol t (fun h => (/ 2) ^ epochs h)).
      { intros a. rewrite (expect_lin N v pol t a 0 (fun h => (/ 2) ^ epochs h) (fun _ => 0)); intros; ring. }
      apply Rle_trans with (c * (1 - 2 * d) ^ t).
      - pose proof (expect_le N v Hv pol t owed (fun h => c * (/ 2) ^ epochs h) ltac:(intros h <-; apply little_is_owed)) as Above.
        pose proof (expect_le N v Hv pol t (fun h => - c * (/ 2) ^ epochs h) owed ltac:(intros h <-; apply little_is_owed)) as Below.
        rewrite Scale in Above, Below. specialize (Falls t). apply Rabs_le. nra.
      - pose proof (slower_rate (1 - 2 * d) d t ltac:(lra) ltac:(lra)) as P. replace (1 - 2 * d + d) with (1 - d) in P by ring.
        pose proof (pow_le (1 - d) t ltac:(lra)). cbn [pow] in P.
        replace (c * _) with (C * 2 ^ l / d * (d * (INR t + 1) * (1 - 2 * d) ^ t)) by (unfold c; field; lra).
        apply Rmult_le_compat_l; [apply div_nonneg|]; nra.
    Qed.
  End Martingale.

  (** A function need only agree with the martingale on the histories at which epoch l ends. *)
  Lemma same_at_the_end f g x : (forall h, epochs h = l -> start h = h -> f h = g h) ->
    Un_cv (fun T => total N v pol T (fun h => ends_epoch l h * g h)) x -> Un_cv (fun T => total N v pol T (fun h => ends_epoch l h * f h)) x.
  Proof.
    intros H. apply Un_cv_ext. intros T.
    apply Rle_antisym; apply total_le; auto; intros h _; destruct (ends_epoch_cases l h) as [-> | (_ & ? & ?)]; rewrite ?H by auto; lra.
  Qed.

  Variable i : nat.
  Hypothesis Hi : (i < N)%nat.
  Let surplus h := INR (sales h i) - v i * INR (offers pol h i).

  Lemma surplus_is_fair h : next N v pol surplus h = surplus h.
  Proof.
    pose proof (weight_ge_1 N v Hv (pol h)). unfold next, step. unfold surplus at 1. cbn [sales offers]. destruct (pol h i) eqn:Offered.
    - rewrite (over_ext N _ _ (fun j => v j * if j =? i then surplus h + 1 else surplus h)), over_one; auto.
      + rewrite S_INR. unfold surplus, weight in *. field. lra.
      + intros j _. unfold surplus. cbn [sales offers]. destruct (j =? i); rewrite ?S_INR; ring.
    - replace (over N (pol h) _) with (over N (pol h) (fun j => surplus h * v j)); [rewrite over_scal; unfold surplus, weight in *; field; lra|].
      apply sum_ext. intros j _. unfold surplus. cbn [sales offers]. destruct (Nat.eqb_spec j i) as [-> |]; [now rewrite Offered|].
      destruct (pol h j); ring.
  Qed.

  Lemma surplus_is_slow h : - ((1 + v i) * (INR (length h) + 1)) <= surplus h <= (1 + v i) * (INR (length h) + 1).
  Proof.
    pose proof (le_INR _ _ (sales_le_length h i)). pose proof (le_INR _ _ (Nat.le_trans _ _ _ (offers_le_epochs pol h i) (epochs_le_length h))).
    pose proof (pos_INR (sales h i)). pose proof (pos_INR (offers pol h i)). pose proof (Hv i Hi). unfold surplus. nra.
  Qed.

  Theorem sales_match_offers : Un_cv (fun T => total N v pol T (fun h => ends_epoch l h * surplus h)) 0.
  Proof.
    replace 0 with (surplus []) by (unfold surplus; simpl; ring).
    apply (optional_stopping surplus (1 + v i)); auto using surplus_is_fair, surplus_is_slow.
  Qed.

  Theorem fixed_schedule n : (1 <= n)%nat -> (forall h, epochs h = l -> offers pol h i = n) ->
    Un_cv (fun T => total N v pol T (fun h => ends_epoch l h * average pol h i)) (v i).
  Proof.
    intros Hn%INR_ge_1 Fixed. set (M h := v i + / INR n * surplus h). apply (same_at_the_end _ M).
    { intros h E Start. unfold average, M, surplus. rewrite Start, Fixed by auto. field. lra. }
    replace (v i) with (M []) by (unfold M, surplus; simpl; ring). apply (optional_stopping M (v i + (1 + v i))); intros h _.
    - unfold next. rewrite (step_lin N v (pol h) 1 (fun _ => v i) (/ INR n) (fun c => surplus (c :: h))), step_const by (auto; intros; unfold M; ring).
      fold (next N v pol surplus h). rewrite surplus_is_fair. unfold M. ring.
    - assert (0 < / INR n <= 1) by (split; [apply Rinv_0_lt_compat | rewrite <- Rinv_1; apply Rinv_le_contravar]; lra).
      pose proof (surplus_is_slow h). pose proof (pos_INR (length h)). pose proof (Hv i Hi). unfold M.
      set (c := (1 + v i) * _) in *. assert (- c <= / INR n * surplus h <= c) by (split; nra). unfold c in *. nra.
  Qed.
End Stopped.

(** * Under Algorithm 1, the second product stays for epoch 2 exactly when the first did not sell in epoch 1 *)

Definition close_prices (i : nat) := if i =? 0 then 1 else 0.98.

Lemma first_width : 41.7 <= 48 * level 2 1 < 49.
Proof.
  pose proof (sqrt_pos (INR 2)). pose proof (sqrt_sqrt _ (pos_INR 2)). assert (1.414 <= sqrt (INR 2) <= 1.415) by (simpl INR in *; nra).
  unfold level. change (INR 1) with 1. set (x := _ + 1).
  pose proof (ln_mono (1.011 ^ 80) x ltac:(lra) ltac:(unfold x; lra)) as Low. pose proof (ln_mono x (1.1 ^ 10) ltac:(unfold x; lra) ltac:(unfold x; lra)) as High.
  rewrite ln_pow in Low, High by lra. simpl INR in Low, High.
  pose proof (ln_tangent 1 1.011 ltac:(lra) ltac:(lra)). pose proof (ln_tangent 1.1 1 ltac:(lra) ltac:(lra)). rewrite ln_1 in *. lra.
Qed.

(** The first product pays more than any set earns. The second is worth adding if it pays more than the first earns alone. *)
Lemma two_close_prices u A : 0 < u 0%nat -> 0 < u 1%nat -> optimal 2 (fun _ => true) close_prices u A ->
  A 0%nat = true /\ (u 0%nat < 49 -> A 1%nat = true) /\ (49 < u 0%nat -> A 1%nat = false).
Proof.
  intros H0 H1 [_ Best]. pose proof (Best (Nat.eqb 0) eq_refl) as Alone. pose proof (Best (fun _ => true) eq_refl) as Both.
  assert (Cross : forall a b c d, 0 < b -> 0 < d -> a / b <= c / d -> a * d <= c * b).
  { intros a b c d Hb Hd P. apply (Rmult_le_compat_r (b * d)) in P; [field_simplify in P; lra | nra]. }
  unfold revenue, weight, over, close_prices in Alone, Both. simpl in Alone, Both.
  destruct (A 0%nat), (A 1%nat); apply Cross in Alone, Both; try lra; repeat split; intros; exfalso; nra.
Qed.

Section TwoEpochs.
  Variable pol : policy.
  Hypothesis Hpol : algorithm1 2 (fun _ => true) close_prices pol.

  Lemma both_at_first h : epochs h = O -> pol h 0%nat = true /\ pol h 1%nat = true.
  Proof.
    intros E. assert (U : forall i, indices (ucb 2) pol h i = 1).
    { intros i. pose proof (offers_le_epochs pol h i). unfold indices. destruct (Nat.eqb_spec (offers pol h i) 0); [easy | lia]. }
    destruct (two_close_prices _ _ ltac:(rewrite (U 0%nat); lra) ltac:(rewrite (U 1%nat); lra) (Hpol h)) as (? & P & _).
    split; auto. apply P. rewrite U. lra.
  Qed.

  Lemma offered_once h : epochs h = 1%nat -> offers pol h 0 = 1%nat /\ offers pol h 1 = 1%nat.
  Proof.
    induction h as [|[j|] h IH]; simpl; auto; try discriminate. intros [= E]. destruct (both_at_first h E) as [-> ->].
    pose proof (offers_le_epochs pol h 0). pose proof (offers_le_epochs pol h 1). lia.
  Qed.

  Lemma second_offer h : epochs h = 1%nat -> pol h 0%nat = true /\ pol h 1%nat = (sales (start h) 0 =? 0).
  Proof.
    intros E. destruct (offered_once h E) as [O0 O1]. pose proof first_width as W. set (w := 48 * _) in W.
    assert (U : forall i, offers pol h i = 1%nat -> let x := INR (sales (start h) i) in indices (ucb 2) pol h i = x + sqrt (x * w) + w).
    { intros i Once. unfold indices, ucb, average. rewrite Once, E. change (INR 1) with 1. unfold Rdiv. now rewrite Rinv_1, !Rmult_1_r. }
    assert (Positive : forall i, offers pol h i = 1%nat -> 0 < indices (ucb 2) pol h i).
    { intros i Once. rewrite U by auto. pose proof (pos_INR (sales (start h) i)). pose proof (sqrt_pos (INR (sales (start h) i) * w)). lra. }
    destruct (two_close_prices _ _ (Positive _ O0) (Positive _ O1) (Hpol h)) as (? & Stays & Goes). split; auto.
    rewrite U in Stays, Goes by auto. destruct (Nat.eqb_spec (sales (start h) 0) 0) as [Unsold | Sold].
    - apply Stays. rewrite Unsold. simpl INR. rewrite Rmult_0_l, sqrt_0. lra.
    - apply Goes. pose proof (INR_ge_1 (sales (start h) 0) ltac:(lia)). set (x := INR _) in *.
      assert (6.4 <= sqrt (x * w)) by (apply le_of_squares; [apply sqrt_pos | rewrite sqrt_sqrt; nra]). lra.
  Qed.

  (** What the second product's mean will be on average as epoch 2 ends, given the history so far. *)
  Let forecast h := let b := INR (sales h 1) in
    match epochs h with
    | O => if sales h 0 =? 0 then 3 / 4 * b + 9 / 8 else b + 1
    | 1%nat => if sales (start h) 0 =? 0 then (b + 1) / 2 else b
    | _ => if offers pol h 1 =? 2 then b / 2 else b
    end.

  Lemma forecast_is_fair h : (epochs h < 2)%nat -> next 2 (fun _ => 1) pol forecast h = forecast h.
  Proof.
    intros Early. unfold next, step, weight, over, forecast. cbn [sum epochs sales start offers Nat.eqb]. rewrite S_INR.
    destruct (epochs h) as [|[|]] eqn:E; [| | lia].
    - destruct (both_at_first h E) as [-> ->]. destruct (sales h 0 =? 0); lra.
    - destruct (second_offer h E) as [-> ->]. destruct (offered_once h E) as [_ ->]. destruct (sales (start h) 0 =? 0); simpl; lra.
  Qed.

  Theorem nine_eighths : Un_cv (fun T => total 2 (fun _ => 1) pol T (fun h => ends_epoch 2 h * average pol h 1)) (9 / 8).
  Proof.
    assert (Hv : nonnegative 2 (fun _ => 1)) by (intros i _; lra). apply (same_at_the_end 2 2 _ pol Hv _ forecast).
    { intros h E Start. unfold average, forecast. rewrite Start, E. destruct h as [|[j|] g]; [easy | |].
      - assert (P : forall k, (length (start k) <= length k)%nat) by (induction k as [|[?|] ?]; simpl; lia).
        specialize (P g). simpl in Start. rewrite Start in P. simpl in P. lia.
      - injection E as E. cbn [offers]. destruct (offered_once g E) as [_ ->]. destruct (pol g 1%nat); simpl; lra. }
    replace (9 / 8) with (forecast []) by (unfold forecast; simpl; lra).
    apply (optional_stopping 2 2 _ pol Hv ltac:(lia) forecast 2 forecast_is_fair). intros h _.
    pose proof (le_INR _ _ (sales_le_length h 1)). pose proof (pos_INR (sales h 1)).
    unfold forecast. destruct (epochs h) as [|[|]]; destruct (_ =? _); lra.
  Qed.
End TwoEpochs.
