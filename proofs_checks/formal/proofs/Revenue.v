(** Lemmas A.3 and A.4, the threshold form (41), and the gap (16). Each compares margins over one level. *)
From MNL Require Export Optimism.

Lemma one_more N A Q f i : (i < N)%nat -> A i = false -> Q i = true -> (forall j, j <> i -> Q j = A j) ->
  over N Q f = over N A f + f i.
Proof.
  intros Hi HA HQ H. replace (f i) with (sum N (fun j => if j =? i then f j else 0)).
  - unfold over. rewrite <- sum_plus. apply sum_ext. intros j _. destruct (Nat.eqb_spec j i) as [-> |]; [rewrite HA, HQ | rewrite H]; auto; lra.
  - rewrite (sum_single N _ i Hi), Nat.eqb_refl; auto. intros j Hj. now destruct (Nat.eqb_spec j i).
Qed.

(** Dropping a product that pays less than the set earns would do better. *)
Lemma members_pay N F r w A i : family N F -> nonnegative N w -> optimal N F r w A ->
  (i < N)%nat -> A i = true -> 0 < w i -> revenue N r w A <= r i.
Proof.
  intros HF Hw [HA Hbest] Hi Hin Hwi. set (z := revenue N r w A). set (Q j := if j =? i then false else A j).
  assert (P : revenue N r w Q <= z) by (apply Hbest, (proj2 HF A); auto; intros j _; unfold Q; now destruct (_ =? _)).
  pose proof (one_more N Q A (fun j => (r j - z) * w j) i Hi) as E. unfold Q in E at 1 2.
  specialize (E ltac:(now rewrite Nat.eqb_refl) Hin ltac:(intros j Hj; now destruct (Nat.eqb_spec j i))).
  rewrite !margin in E by auto. fold z in E. pose proof (weight_ge_1 N w Hw Q).
  assert (0 <= (r i - z) * w i) by nra. nra.
Qed.

(** Without constraints, adding a product that pays more than the set earns would do better. *)
Lemma payers_are_members N r w A i : nonnegative N w -> optimal N (fun _ => true) r w A ->
  (i < N)%nat -> 0 < w i -> revenue N r w A < r i -> A i = true.
Proof.
  intros Hw [_ Hbest] Hi Hwi Hr. destruct (A i) eqn:Hin; [easy | exfalso].
  set (z := revenue N r w A) in *. set (Q j := if j =? i then true else A j). specialize (Hbest Q eq_refl).
  pose proof (one_more N A Q (fun j => (r j - z) * w j) i Hi Hin) as E. unfold Q in E at 1 2.
  specialize (E ltac:(now rewrite Nat.eqb_refl) ltac:(intros j Hj; now destruct (Nat.eqb_spec j i))).
  rewrite !margin in E by auto. fold z in E. pose proof (weight_ge_1 N w Hw Q).
  assert (0 < (r i - z) * w i) by nra. nra.
Qed.

Theorem monotone N F r w u A : family N F -> (forall i, (i < N)%nat -> 0 <= w i <= u i) ->
  (forall i, (i < N)%nat -> A i = true -> 0 < w i) -> optimal N F r w A -> revenue N r w A <= revenue N r u A.
Proof.
  intros HF H Hpos HA. assert (Hw : nonnegative N w) by (intros i Hi; now apply H).
  assert (Hu : nonnegative N u) by (intros i Hi; specialize (H i Hi); lra). set (z := revenue N r w A).
  assert (P : over N A (fun i => (r i - z) * w i) <= over N A (fun i => (r i - z) * u i)).
  { apply over_le. intros i Hi Hin. pose proof (members_pay N F r w A i HF Hw HA Hi Hin (Hpos i Hi Hin)) as P.
    fold z in P. specialize (H i Hi). nra. }
  rewrite !margin in P by auto. fold z in P. pose proof (weight_ge_1 N u Hu A). nra.
Qed.

Lemma overestimate N r v u A : nonnegative N v -> nonnegative N u ->
  weight N v A * (revenue N r u A - revenue N r v A) = over N A (fun i => (r i - revenue N r u A) * (u i - v i)).
Proof.
  intros Hv Hu. set (z := revenue N r u A).
  rewrite (over_lin N A 1 (fun i => (r i - z) * u i) (-1) (fun i => (r i - z) * v i)), !margin by (auto; intros; ring).
  fold z. ring.
Qed.

Theorem lipschitz N r v u A : within N 0 1 r -> (forall i, (i < N)%nat -> 0 <= v i <= u i) ->
  revenue N r u A - revenue N r v A <= over N A (fun i => u i - v i) / weight N v A.
Proof.
  intros Hr H. assert (Hv : nonnegative N v) by (intros i Hi; now apply H).
  assert (Hu : nonnegative N u) by (intros i Hi; specialize (H i Hi); lra).
  pose proof (weight_ge_1 N v Hv A). pose proof (revenue_range N r u A Hr Hu).
  apply le_div; [lra|]. rewrite Rmult_comm, overestimate by auto.
  apply over_le. intros i Hi _. specialize (H i Hi). specialize (Hr i Hi). nra.
Qed.

Lemma revenue_ext N r v A Q : (forall i, (i < N)%nat -> Q i = A i) -> revenue N r v Q = revenue N r v A.
Proof. intros E. unfold revenue, weight, over. f_equal; [|f_equal]; apply sum_ext; intros; now rewrite E. Qed.

(** There are finitely many assortments, so the least loss is attained. *)
Theorem least_gap_exists N F r v A : family N F -> F A = true -> 0 < gap N F r v A -> exists Delta, least_gap N F r v Delta.
Proof.
  intros HF HA Hgap. set (g := gap N F r v) in *.
  assert (H : exists B, F B = true /\ 0 < g B /\ forall Q, In Q (subsets N) -> F Q = true -> g Q <= 0 \/ g B <= g Q).
  { induction (subsets N) as [|Q l (B & HB & HB0 & IH)]; [exists A; now repeat split|].
    destruct (F Q) eqn:E; [destruct (Rlt_dec 0 (g Q)), (Rlt_dec (g Q) (g B))|]; [exists Q | exists B..];
      repeat split; auto; intros P [<- | HP] HFP; try specialize (IH P HP HFP); try lra; congruence. }
  destruct H as (B & HB & HB0 & H). exists (g B). repeat split; eauto. intros Q HQ.
  destruct (subsets_complete N Q) as (P & HP & E).
  specialize (H P HP ltac:(apply (proj2 HF Q); auto; intros i Hi; now rewrite E)).
  pose proof (proj2 (best_optimal N F r v HF) Q HQ). unfold g, gap in *. rewrite (revenue_ext N r v Q P E) in H. lra.
Qed.

Lemma least_gap_range N F r v Delta : within N 0 1 r -> nonnegative N v -> least_gap N F r v Delta -> 0 < Delta <= 1.
Proof. intros Hr Hv (H & (A & _ & <-) & _). auto using gap_le_1. Qed.
