(** Optimal assortments, and what an offer loses when it is optimal for attractions that are too high.
    All of it comes from [margin]: a set earns z exactly when its products' margins over z add up to z. *)
From MNL Require Export Expectation.

(** * Feasible families and optimal assortments *)

Lemma at_most_spec N K A : at_most N K A = true <-> size N A <= INR K.
Proof. unfold at_most. destruct Rle_dec; split; auto; easy. Qed.

Lemma at_most_family N K : family N (at_most N K).
Proof.
  split.
  - apply at_most_spec. unfold size, over, empty. rewrite sum_const. pose proof (pos_INR K). lra.
  - intros A Q. rewrite !at_most_spec. intros HA H. eapply Rle_trans; [|exact HA].
    apply sum_le. intros i Hi. specialize (H i Hi).
    destruct (Q i); [rewrite H by auto | destruct (A i)]; lra.
Qed.

Lemma subsets_complete n (A : assortment) :
  exists Q, In Q (subsets n) /\ forall i, (i < n)%nat -> Q i = A i.
Proof.
  induction n as [|n (Q & HQ & H)]; [exists empty; split; [now left | lia]|].
  exists (fun i => if i =? n then A n else Q i). split.
  - apply in_flat_map. exists Q. split; auto. destruct (A n); simpl; auto.
  - intros i Hi. destruct (Nat.eqb_spec i n); [now subst | apply H; lia].
Qed.

Theorem best_optimal N F r v : family N F -> optimal N F r v (best N F r v).
Proof.
  intros [Hempty Hsub].
  assert (H : F (best N F r v) = true /\ forall Q, In Q (subsets N) -> F Q = true ->
              revenue N r v Q <= revenue N r v (best N F r v)).
  { unfold best. induction (subsets N) as [|A l [I1 I2]]; simpl; [tauto|].
    destruct (F A) eqn:E; simpl; [destruct Rle_dec|]; split; auto;
      intros Q [<- | HQ] HF; try specialize (I2 Q HQ HF); try lra; congruence. }
  split; [apply H|]. intros A HA. destruct (subsets_complete N A) as (Q & HQ & E).
  replace (revenue N r v A) with (revenue N r v Q).
  - apply H; auto. apply (Hsub A); auto. intros i Hi. now rewrite E.
  - unfold revenue, weight, over. f_equal; [|f_equal]; apply sum_ext; intros; now rewrite E.
Qed.

(** * Regret *)

Lemma regret_total N F r v pol T :
  nonnegative N v -> regret N F r v pol T = total N v pol T (fun h => gap N F r v (pol h)).
Proof.
  intros Hv. apply sum_ext. intros t _. symmetry.
  rewrite (expect_lin N v pol t 1 (-1) (fun _ => revenue N r v (best N F r v))
             (fun h => revenue N r v (pol h))), expect_const; auto; intros; unfold gap; ring.
Qed.

Lemma revenue_range N r v A : within N 0 1 r -> nonnegative N v -> 0 <= revenue N r v A <= 1.
Proof.
  intros Hr Hv. pose proof (weight_ge_1 N v Hv A). split.
  - apply div_nonneg; [|lra]. apply over_nonneg. intros i Hi. specialize (Hr i Hi).
    specialize (Hv i Hi). nra.
  - apply div_le; [lra|]. unfold weight.
    enough (over N A (fun i => r i * v i) <= over N A v) by lra.
    apply over_le. intros i Hi _. specialize (Hr i Hi). specialize (Hv i Hi). nra.
Qed.

Lemma gap_le_1 N F r v A : within N 0 1 r -> nonnegative N v -> gap N F r v A <= 1.
Proof.
  intros Hr Hv. pose proof (revenue_range N r v A Hr Hv).
  pose proof (revenue_range N r v (best N F r v) Hr Hv). unfold gap. lra.
Qed.

Lemma regret_le_horizon N F r v pol T :
  within N 0 1 r -> nonnegative N v -> regret N F r v pol T <= INR T.
Proof.
  intros Hr Hv. rewrite regret_total, <- (Rmult_1_r (INR T)), <- (total_const N v Hv pol) by auto.
  apply total_le; auto using gap_le_1.
Qed.

(** * Optimism *)

Lemma margin N r v A z : nonnegative N v ->
  over N A (fun i => (r i - z) * v i) = z + weight N v A * (revenue N r v A - z).
Proof.
  intros Hv. pose proof (weight_ge_1 N v Hv A).
  rewrite (over_lin N A 1 (fun i => r i * v i) (- z) v) by (intros; ring).
  unfold revenue, weight in *. field. lra.
Qed.

Section Optimism.
  Variables (N : nat) (F : assortment -> bool) (r v u : nat -> R) (A : assortment).
  Hypotheses (HF : family N F) (Hr : within N 0 1 r) (Hv : nonnegative N v).
  Hypothesis Hu : forall i, (i < N)%nat -> v i <= u i.
  Hypothesis HA : optimal N F r u A.

  Let Hu0 : nonnegative N u.
  Proof. intros i Hi. specialize (Hu i Hi). specialize (Hv i Hi). lra. Qed.

  Let above (Q : assortment) z : assortment := fun i => if Rle_dec z (r i) then Q i else false.

  Let above_worse Q z : F Q = true -> revenue N r u (above Q z) <= revenue N r u A.
  Proof. intros HQ. apply HA, (proj2 HF Q); auto. intros i _. unfold above. now destruct Rle_dec. Qed.

  (** Drop the products that pay less than Q earns, and then raise v to u. *)
  Lemma optimism Q : F Q = true -> revenue N r v Q <= revenue N r u A.
  Proof.
    intros HQ. set (z := revenue N r v Q). eapply Rle_trans; [|apply (above_worse Q z HQ)].
    assert (H : over N Q (fun i => (r i - z) * v i) <= over N (above Q z) (fun i => (r i - z) * u i)).
    { apply sum_le. intros i Hi. specialize (Hu i Hi). specialize (Hv i Hi).
      unfold above. destruct Rle_dec, (Q i); nra. }
    rewrite !margin in H by auto. fold z in H. pose proof (weight_ge_1 N u Hu0 (above Q z)). nra.
  Qed.

  (** [weight * gap] is the mean loss of a whole epoch. *)
  Lemma epoch_loss : weight N v A * gap N F r v A <= over N A (fun i => u i - v i).
  Proof.
    unfold gap. pose proof (optimism _ (proj1 (best_optimal N F r v HF))) as Hz.
    pose proof (revenue_range N r v (best N F r v) Hr Hv).
    set (z := revenue N r v (best N F r v)) in *.
    assert (P : over N A (fun i => (r i - z) * u i) <=
                over N A (fun i => (r i - z) * v i + (u i - v i))).
    { apply over_le. intros i Hi _. specialize (Hu i Hi). specialize (Hr i Hi). nra. }
    rewrite over_plus, !margin in P by auto. pose proof (weight_ge_1 N u Hu0 A). nra.
  Qed.

  Lemma epoch_loss_le_1 : weight N v A * gap N F r v A <= 1.
  Proof.
    unfold gap. pose proof (optimism _ (proj1 (best_optimal N F r v HF))) as Hz.
    pose proof (revenue_range N r v (best N F r v) Hr Hv).
    set (z := revenue N r v (best N F r v)) in *. set (y := revenue N r u A) in *.
    assert (P : over N A (fun i => (r i - y) * u i) <=
                over N (above A y) (fun i => (r i - y) * u i) + over N A (fun i => (r i - z) * v i)).
    { unfold over. rewrite <- sum_plus. apply sum_le. intros i Hi.
      specialize (Hu i Hi). specialize (Hv i Hi). unfold above. destruct Rle_dec, (A i); nra. }
    rewrite !margin in P by auto. fold y in P.
    pose proof (above_worse A y (proj1 HA)). pose proof (weight_ge_1 N u Hu0 (above A y)). nra.
  Qed.
End Optimism.
