(** The mean over customers is linear and monotone. From that comes the potential method. *)
From MNL Require Export Sums.

Definition nonnegative (N : nat) (f : nat -> R) := forall i, (i < N)%nat -> 0 <= f i.

Lemma attractions_nonneg N B v : attractions N B v -> nonnegative N v.
Proof. intros H i Hi. destruct (H i Hi). lra. Qed.

Section Expectation.
  Variables (N : nat) (v : nat -> R).
  Hypothesis Hv : nonnegative N v.

  Lemma weight_ge_1 A : 1 <= weight N v A.
  Proof. pose proof (over_nonneg N A v Hv). unfold weight. lra. Qed.

  Lemma step_le A f g :
    f None <= g None -> (forall i, (i < N)%nat -> f (Some i) <= g (Some i)) ->
    step N v A f <= step N v A g.
  Proof.
    intros H0 H. pose proof (weight_ge_1 A). apply div_mono; [lra|].
    apply Rplus_le_compat; auto. apply over_le. intros. apply Rmult_le_compat_l; auto.
  Qed.

  Lemma step_lin A a f b g k :
    (forall c, k c = a * f c + b * g c) -> step N v A k = a * step N v A f + b * step N v A g.
  Proof.
    intros H. unfold step.
    rewrite (over_lin N A a (fun i => v i * f (Some i)) b (fun i => v i * g (Some i))).
    - rewrite H. unfold Rdiv. ring.
    - intros. rewrite H. ring.
  Qed.

  (** A function that only a no-purchase moves. *)
  Lemma step_none A f x :
    (forall i, f (Some i) = x) -> step N v A f = x + (f None - x) / weight N v A.
  Proof.
    intros H. pose proof (weight_ge_1 A). unfold step.
    rewrite (over_ext _ _ _ (fun i => x * v i)), over_scal by (intros; rewrite H; ring).
    unfold weight in *. field. lra.
  Qed.

  Lemma step_const A x : step N v A (fun _ => x) = x.
  Proof. rewrite (step_none _ _ x) by auto. unfold Rdiv. ring. Qed.

  Variable pol : policy.
  Notation E := (expect N v pol).

  Lemma expect_le t : forall f g, (forall h, length h = t -> f h <= g h) -> E t f <= E t g.
  Proof.
    induction t; simpl; intros f g H; auto.
    apply IHt. intros h Hh. apply step_le; intros; apply H; simpl; auto.
  Qed.

  Lemma expect_lin t a b :
    forall f g k, (forall h, k h = a * f h + b * g h) -> E t k = a * E t f + b * E t g.
  Proof. induction t; simpl; intros f g k H; auto. apply IHt. intros. apply step_lin. auto. Qed.

  Lemma expect_const t x : E t (fun _ => x) = x.
  Proof.
    induction t; simpl; auto. etransitivity; [|exact IHt].
    apply Rle_antisym; apply expect_le; intros; unfold next; rewrite step_const; lra.
  Qed.

  Lemma expect_ge t f x : (forall h, length h = t -> x <= f h) -> x <= E t f.
  Proof. intros. rewrite <- (expect_const t x). now apply expect_le. Qed.

  Lemma total_le T f g :
    (forall h, (length h < T)%nat -> f h <= g h) -> total N v pol T f <= total N v pol T g.
  Proof. intros H. apply sum_le. intros. apply expect_le. intros. apply H. lia. Qed.

  Lemma total_lin T a f b g :
    total N v pol T (fun h => a * f h + b * g h) = a * total N v pol T f + b * total N v pol T g.
  Proof.
    unfold total. rewrite <- !sum_scal, <- sum_plus. apply sum_ext. intros. now apply expect_lin.
  Qed.

  Lemma total_plus T f g :
    total N v pol T (fun h => f h + g h) = total N v pol T f + total N v pol T g.
  Proof.
    unfold total. rewrite <- sum_plus. apply sum_ext. intros.
    rewrite (expect_lin _ 1 1 f g); intros; ring.
  Qed.

  Lemma total_scal T a f : total N v pol T (fun h => a * f h) = a * total N v pol T f.
  Proof.
    unfold total. rewrite <- sum_scal. apply sum_ext. intros.
    rewrite (expect_lin _ a 0 f f); intros; ring.
  Qed.

  Lemma total_const T x : total N v pol T (fun _ => x) = INR T * x.
  Proof. rewrite <- sum_const. apply sum_ext. intros. apply expect_const. Qed.

  Lemma total_sum T m (f : nat -> history -> R) :
    total N v pol T (fun h => sum m (fun j => f j h)) = sum m (fun j => total N v pol T (f j)).
  Proof. induction m; simpl; [rewrite total_const; lra|]. now rewrite total_plus, IHm. Qed.

  (** If each customer's cost is paid by [rent] and the mean fall of a potential that ends
      non-negative, the whole cost is at most the rent and the first value of the potential. *)
  Theorem potential_method T cost rent (Phi : history -> R) :
    (forall h, cost h + next N v pol Phi h <= rent + Phi h) ->
    (forall h, length h = T -> 0 <= Phi h) ->
    total N v pol T cost <= INR T * rent + Phi [].
  Proof.
    intros Hstep Hend.
    assert (H : forall t, total N v pol t cost + E t Phi <= INR t * rent + Phi []).
    { induction t; [unfold total; simpl; lra|]. rewrite S_INR. unfold total in *. simpl.
      pose proof (expect_le t _ _ (fun h _ => Hstep h)) as P.
      rewrite (expect_lin t 1 1 cost (next N v pol Phi) (fun h => cost h + _)),
        (expect_lin t 1 1 (fun _ => rent) Phi (fun h => rent + _)), expect_const in P
        by (intros; ring).
      lra. }
    specialize (H T). pose proof (expect_ge T Phi 0 Hend). lra.
  Qed.
End Expectation.
