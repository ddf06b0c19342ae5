(** Finite sums, sums over an assortment, and a few facts on ln and sqrt. *)
From Coq Require Export Lra Lia Compare_dec.
From MNL Require Export Specification.

Lemma sum_le n f g : (forall i, (i < n)%nat -> f i <= g i) -> sum n f <= sum n g.
Proof. induction n; simpl; intros H; [lra|]. apply Rplus_le_compat; auto. Qed.

Lemma sum_ext n f g : (forall i, (i < n)%nat -> f i = g i) -> sum n f = sum n g.
Proof. induction n; simpl; intros H; [lra|]. f_equal; auto. Qed.

Lemma sum_plus n f g : sum n (fun i => f i + g i) = sum n f + sum n g.
Proof. induction n; simpl; lra. Qed.

Lemma sum_scal n a f : sum n (fun i => a * f i) = a * sum n f.
Proof. induction n; simpl; lra. Qed.

Lemma sum_const n a : sum n (fun _ => a) = INR n * a.
Proof. induction n; [simpl; lra|]. rewrite S_INR. simpl. lra. Qed.

Lemma sum_le_const n f a : (forall i, (i < n)%nat -> f i <= a) -> sum n f <= INR n * a.
Proof. rewrite <- sum_const. apply sum_le. Qed.

Lemma sum_nonneg n f : (forall i, (i < n)%nat -> 0 <= f i) -> 0 <= sum n f.
Proof. intros H. apply sum_le in H. rewrite sum_const in H. lra. Qed.

Lemma sum_prefix m n f :
  (m <= n)%nat -> (forall i, (i < n)%nat -> 0 <= f i) -> sum m f <= sum n f.
Proof.
  induction 1 as [|n _ IH]; intros H; simpl; [lra|].
  assert (0 <= f n) by auto. assert (sum m f <= sum n f) by auto. lra.
Qed.

Lemma sum_term n f i : (i < n)%nat -> (forall j, (j < n)%nat -> 0 <= f j) -> f i <= sum n f.
Proof.
  intros Hi H. pose proof (sum_prefix (S i) n f Hi H) as P. simpl in P.
  assert (0 <= sum i f) by (apply sum_nonneg; intros; apply H; lia). lra.
Qed.

Lemma sum_single n f i : (i < n)%nat -> (forall j, j <> i -> f j = 0) -> sum n f = f i.
Proof.
  intros Hi H. induction Hi as [|n Hi IH]; simpl.
  - rewrite (sum_ext _ _ (fun _ => 0)), sum_const; [lra|]. intros; apply H; lia.
  - rewrite IH, (H n) by lia. lra.
Qed.

Lemma sum_swap m n (f : nat -> nat -> R) :
  sum m (fun i => sum n (f i)) = sum n (fun j => sum m (fun i => f i j)).
Proof. induction m; simpl; [rewrite sum_const; lra|]. now rewrite sum_plus, IHm. Qed.

Lemma sum_shift n f : sum (S n) f = f O + sum n (fun k => f (S k)).
Proof. induction n; simpl in *; lra. Qed.

Lemma over_le N A f g :
  (forall i, (i < N)%nat -> A i = true -> f i <= g i) -> over N A f <= over N A g.
Proof. intros H. apply sum_le. intros i Hi. destruct (A i) eqn:E; auto; lra. Qed.

Lemma over_ext N A f g : (forall i, (i < N)%nat -> f i = g i) -> over N A f = over N A g.
Proof. intros H. apply sum_ext. intros i Hi. destruct (A i); auto. Qed.

Lemma over_plus N A f g : over N A (fun i => f i + g i) = over N A f + over N A g.
Proof. unfold over. rewrite <- sum_plus. apply sum_ext. intros i _. destruct (A i); lra. Qed.

Lemma over_scal N A a f : over N A (fun i => a * f i) = a * over N A f.
Proof. unfold over. rewrite <- sum_scal. apply sum_ext. intros i _. destruct (A i); lra. Qed.

Lemma over_lin N A a f b g k :
  (forall i, (i < N)%nat -> k i = a * f i + b * g i) ->
  over N A k = a * over N A f + b * over N A g.
Proof. rewrite <- !over_scal, <- over_plus. apply over_ext. Qed.

Lemma over_const N A a : over N A (fun _ => a) = a * size N A.
Proof. unfold size. rewrite <- over_scal. apply over_ext. intros; lra. Qed.

Lemma over_nonneg N A f : (forall i, (i < N)%nat -> 0 <= f i) -> 0 <= over N A f.
Proof. intros H. apply sum_nonneg. intros i Hi. destruct (A i); auto; lra. Qed.

Lemma over_le_const N A f a :
  0 <= a -> (forall i, (i < N)%nat -> f i <= a) -> over N A f <= INR N * a.
Proof. intros Ha H. apply sum_le_const. intros i Hi. destruct (A i); auto. Qed.

Lemma div_le a b c : 0 < b -> a <= c * b -> a / b <= c.
Proof. intros. apply Rmult_le_reg_r with b; auto. replace (a / b * b) with a; auto. field; lra. Qed.

Lemma le_div a b c : 0 < b -> c * b <= a -> c <= a / b.
Proof. intros. apply Rmult_le_reg_r with b; auto. replace (a / b * b) with a; auto. field; lra. Qed.

Lemma div_nonneg a b : 0 <= a -> 0 < b -> 0 <= a / b.
Proof. intros. apply le_div; lra. Qed.

Lemma div_mono a b c : 0 < c -> a <= b -> a / c <= b / c.
Proof. intros. apply Rmult_le_compat_r; auto. left. now apply Rinv_0_lt_compat. Qed.

Lemma INR_ge_1 n : (1 <= n)%nat -> 1 <= INR n.
Proof. apply (le_INR 1). Qed.

Lemma nat_above x : exists n, x < INR n.
Proof.
  exists (Z.to_nat (up x)). rewrite INR_IZR_INZ.
  apply (Rlt_le_trans _ _ _ (proj1 (archimed x))), IZR_le. lia.
Qed.

Lemma ln_mono x y : 0 < x -> x <= y -> ln x <= ln y.
Proof. intros Hx [H | ->]; [left; now apply ln_increasing | lra]. Qed.

Lemma ln_quot x y : 0 < x -> 0 < y -> ln (x / y) = ln x - ln y.
Proof. intros. unfold Rdiv. rewrite ln_mult, ln_Rinv; auto using Rinv_0_lt_compat. Qed.

(** The tangent bound: the only analytic fact that the proofs use. *)
Lemma ln_tangent x y : 0 < x -> 0 < y -> ln x - ln y <= x / y - 1.
Proof.
  intros. rewrite <- ln_quot by auto. pose proof (exp_ineq1_le (ln (x / y))) as P.
  rewrite exp_ln in P by now apply Rdiv_lt_0_compat. lra.
Qed.

Lemma le_of_squares a b : 0 <= b -> a * a <= b * b -> a <= b.
Proof. intros. nra. Qed.

Lemma harmonic n : sum n (fun k => / INR (S k)) <= 1 + ln (INR n + 1).
Proof.
  assert (H : forall m, sum (S m) (fun k => / INR (S k)) <= 1 + ln (INR m + 1)).
  { induction m; [simpl; rewrite Rplus_0_l, Rplus_0_l, ln_1; lra|].
    change (sum (S (S m)) ?f) with (sum (S m) f + f (S m)). cbv beta. rewrite !S_INR.
    pose proof (pos_INR m). pose proof (ln_tangent (INR m + 1) (INR m + 1 + 1)) as P.
    replace ((INR m + 1) / (INR m + 1 + 1) - 1) with (- / (INR m + 1 + 1)) in P by (field; lra).
    lra. }
  eapply Rle_trans; [|apply H]. apply sum_prefix; [lia|].
  intros. left. apply Rinv_0_lt_compat, lt_0_INR. lia.
Qed.

Lemma below_cases x y : (x < y /\ below x y = 1) \/ (y <= x /\ below x y = 0).
Proof. unfold below. destruct Rlt_dec; lra. Qed.

Lemma below_range x y : 0 <= below x y <= 1.
Proof. destruct (below_cases x y); lra. Qed.

Lemma exp_mono x y : x <= y -> exp x <= exp y.
Proof. intros [H | ->]; [left; now apply exp_increasing | lra]. Qed.

Lemma over_term N A f i : (i < N)%nat -> A i = true -> (forall j, (j < N)%nat -> A j = true -> 0 <= f j) -> f i <= over N A f.
Proof.
  intros Hi HA H. eapply Rle_trans; [|apply (sum_term N _ i Hi)]; cbv beta; [rewrite HA; lra|].
  intros j Hj. destruct (A j) eqn:E; [auto | lra].
Qed.

(** A sum over an assortment in which one product is special. *)
Lemma over_one N A v i x y : (i < N)%nat -> A i = true ->
  over N A (fun j => v j * if j =? i then x else y) = v i * (x - y) + y * over N A v.
Proof.
  intros Hi HA.
  rewrite (over_lin N A 1 (fun j => if j =? i then v j * (x - y) else 0) y v) by (intros; destruct (_ =? _); ring).
  unfold over at 1. rewrite (sum_single N _ i Hi), HA, Nat.eqb_refl; [ring|].
  intros j Hj. destruct (Nat.eqb_spec j i), (A j); easy.
Qed.
