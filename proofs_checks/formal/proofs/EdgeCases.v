(** Two edge cases of the upper bounds: attractions that are zero, and N = T = 1. *)
From MNL Require Export Optimism.

Section Continuity.
  Variables (N : nat) (v w : nat -> R) (eps : R).
  Hypotheses (Hv : nonnegative N v) (Heps : 0 <= eps).
  Hypothesis Hclose : forall i, (i < N)%nat -> v i <= w i <= v i + eps.
  Let d := INR N * eps.

  Let Hw : nonnegative N w.
  Proof. intros i Hi. specialize (Hv i Hi). specialize (Hclose i Hi). lra. Qed.

  Let unit_valued (f : option nat -> R) := 0 <= f None <= 1 /\ within N 0 1 (fun i => f (Some i)).

  Let step_range u A f : nonnegative N u -> unit_valued f -> 0 <= step N u A f <= 1.
  Proof.
    intros Hu [H0 H]. split; [rewrite <- (step_const N u Hu A 0) | rewrite <- (step_const N u Hu A 1)];
      apply step_le; auto; try apply H; lra.
  Qed.

  Lemma step_close A f : unit_valued f -> - d <= step N w A f - step N v A f <= d.
  Proof.
    intros Hf. pose proof (step_range v A f Hv Hf) as Hx. set (x := step N v A f) in *.
    pose proof (weight_ge_1 N v Hv A). pose proof (weight_ge_1 N w Hw A).
    assert (Hterm : forall i, (i < N)%nat -> - eps <= (w i - v i) * (f (Some i) - x) <= eps).
    { intros i Hi. specialize (Hclose i Hi). pose proof (proj2 Hf i Hi) as P. cbv beta in P. split; nra. }
    pose proof (over_le_const N A _ eps Heps (fun i Hi => proj2 (Hterm i Hi))) as P.
    pose proof (over_le_const N A (fun i => -1 * ((w i - v i) * (f (Some i) - x))) eps Heps
                  ltac:(intros i Hi; specialize (Hterm i Hi); lra)) as Q.
    rewrite over_scal in Q. fold d in P, Q.
    replace (over N A _) with (weight N w A * (step N w A f - x)) in P, Q.
    - assert (0 <= d) by lra. split; nra.
    - rewrite (over_ext N A _ (fun i => (w i * f (Some i) + - x * w i) + -1 * (v i * f (Some i)) + x * v i))
        by (intros; ring).
      rewrite !over_plus, !over_scal. unfold x, step, weight in *. field. lra.
  Qed.

  Lemma revenue_close r A : within N 0 1 r -> - d <= revenue N r w A - revenue N r v A <= d.
  Proof.
    intros Hr. set (f c := match c with Some i => r i | None => 0 end).
    assert (E : forall u, revenue N r u A = step N u A f).
    { intros u. unfold revenue, step. simpl. rewrite Rplus_0_l. f_equal. apply over_ext. intros; ring. }
    rewrite !E. apply step_close. split; [simpl; lra | exact Hr].
  Qed.

  Lemma expect_close pol t : forall f, (forall h, 0 <= f h <= 1) ->
    expect N w pol t f <= expect N v pol t f + INR t * d.
  Proof.
    induction t; intros f Hf; [simpl; lra|]. rewrite S_INR. simpl.
    assert (U : forall h, unit_valued (fun c => f (c :: h))) by (split; [|intros i _]; apply Hf).
    specialize (IHt (next N w pol f) (fun h => step_range w _ _ Hw (U h))).
    assert (P : expect N v pol t (next N w pol f) <= expect N v pol t (fun h => next N v pol f h + d)).
    { apply expect_le; auto. intros h _. pose proof (step_close (pol h) _ (U h)). unfold next. lra. }
    rewrite (expect_lin N v pol t 1 1 (next N v pol f) (fun _ => d) (fun h => _ + d)), expect_const in P
      by (auto; intros; ring).
    lra.
  Qed.

  Lemma regret_close F r pol T : family N F -> within N 0 1 r ->
    regret N F r v pol T <= regret N F r w pol T + INR T * ((INR T + 2) * d).
  Proof.
    intros HF Hr. unfold regret. rewrite <- sum_const, <- sum_plus. apply sum_le. intros t Ht.
    pose proof (revenue_close r (best N F r v) Hr).
    pose proof (proj2 (best_optimal N F r w HF) _ (proj1 (best_optimal N F r v HF))).
    pose proof (expect_close pol t _ (fun h => revenue_range N r w (pol h) Hr Hw)).
    assert (P : expect N v pol t (fun h => revenue N r w (pol h)) <=
                expect N v pol t (fun h => revenue N r v (pol h) + d)).
    { apply expect_le; auto. intros h _. pose proof (revenue_close r (pol h) Hr). lra. }
    rewrite (expect_lin N v pol t 1 1 (fun h => revenue N r v (pol h)) (fun _ => d) (fun h => _ + d)),
      expect_const in P by (auto; intros; ring).
    apply lt_INR in Ht. assert (INR t * d <= INR T * d) by (apply Rmult_le_compat_r; lra). lra.
  Qed.
End Continuity.

(** A bound that holds for all attractions in (0, B] holds on [0, B]. *)
Theorem allow_zeros N B F r pol T X : 0 < B -> family N F -> within N 0 1 r ->
  (forall w, attractions N B w -> regret N F r w pol T <= X) ->
  forall v, within N 0 B v -> regret N F r v pol T <= X.
Proof.
  intros HB HF Hr H v Hv. apply le_epsilon. intros y Hy.
  set (c := INR T * (INR T + 2) * INR N).
  assert (0 <= c) by (pose proof (pos_INR T); apply Rmult_le_pos; [nra | apply pos_INR]).
  set (eps := y / (c + 1)). assert (0 < eps) by (apply Rdiv_lt_0_compat; lra).
  assert (eps * (c + 1) = y) by (unfold eps; field; lra). set (w i := Rmin B (v i + eps)).
  eapply Rle_trans; [apply (regret_close N v w eps); auto; try lra|].
  - intros i Hi. now apply Hv.
  - intros i Hi. specialize (Hv i Hi). unfold w, Rmin. destruct Rle_dec; lra.
  - apply Rplus_le_compat; [|unfold c in *; lra].
    apply H. intros i Hi. specialize (Hv i Hi). unfold w, Rmin. destruct Rle_dec; lra.
Qed.

(** One customer loses nothing if the only product is offered, or earns nothing. *)
Lemma regret_single F r v pol : within 1 0 1 r -> nonnegative 1 v ->
  pol [] O = true \/ (best 1 F r v O = true -> r O <= 0) -> regret 1 F r v pol 1 <= 0.
Proof.
  intros Hr Hv H. specialize (Hr O ltac:(lia)). specialize (Hv O ltac:(lia)).
  assert (0 <= r O * v O / (1 + v O)) by (apply div_nonneg; nra).
  unfold regret. cbn [sum expect]. generalize dependent (best 1 F r v). intros A H.
  unfold revenue, weight, over. cbn [sum]. rewrite !Rplus_0_l.
  destruct (pol [] O), (A O); try lra. destruct H as [H | H]; [easy|].
  replace (r O) with 0 by (specialize (H eq_refl); lra). lra.
Qed.
