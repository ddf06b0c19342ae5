(** A checker, in rational arithmetic, that numbers and offers from outside meet the specification.
    Each test comes with a theorem that says what its success means. A logarithm is enclosed by taking
    thirty square roots and then using 1 - 1/y <= ln y <= y - 1. Roots are guessed, and the guesses tested. *)
From Coq Require Export QArith Qreals Qround Bool.
From MNL Require Export Widths Revenue.
#[global] Open Scope R_scope.

Definition fine : positive := 2 ^ 64.
Definition root_guess (q : Q) : Z := Z.sqrt (Qfloor (q * (Zpos (fine * fine) # 1))).
Definition root_lo (q : Q) : Q :=
  let s := root_guess q # fine in
  if negb (Qle_bool s 0) && Qle_bool (s * s) q then s else if Qle_bool q 1 then q else 1%Q.
Definition root_hi (q : Q) : Q :=
  let s := (root_guess q + 1) # fine in if Qle_bool 0 s && Qle_bool q (s * s) then s else (q + 1)%Q.
Fixpoint ln_lo (k : nat) (q : Q) : Q := match k with O => 1 - / q | S j => 2 * ln_lo j (root_lo q) end%Q.
Fixpoint ln_hi (k : nat) (q : Q) : Q := match k with O => q - 1 | S j => 2 * ln_hi j (root_hi q) end%Q.
Definition whole (n : nat) : Q := Z.of_nat n # 1.

Lemma le_spec a b : BoolSpec (Q2R a <= Q2R b) (Q2R b < Q2R a) (Qle_bool a b).
Proof.
  destruct (Qle_bool a b) eqn:E; constructor; [now apply Qle_Rle, Qle_bool_iff|].
  apply Qlt_Rlt, Qnot_le_lt. rewrite <- Qle_bool_iff. congruence.
Qed.

Lemma Q2R_Z z : Q2R (z # 1) = IZR z.
Proof. unfold Q2R. simpl. lra. Qed.

Lemma Q2R_whole n : Q2R (whole n) = INR n.
Proof. unfold whole. now rewrite Q2R_Z, INR_IZR_INZ. Qed.

Lemma Q2R_inverse q : Q2R (/ q) = / Q2R q.
Proof.
  destruct (Qeq_dec q 0) as [E | E]; [|now apply Q2R_inv].
  rewrite (Qeq_eqR _ _ E), (Qeq_eqR (/ q) 0), Q2R_Z, Rinv_0; [easy | now rewrite E].
Qed.

Lemma Q2R_quotient a b : Q2R (a / b) = Q2R a / Q2R b.
Proof. unfold Qdiv. now rewrite Q2R_mult, Q2R_inverse. Qed.

Ltac reals := repeat rewrite ?Q2R_plus, ?Q2R_minus, ?Q2R_mult, ?Q2R_quotient, ?Q2R_inverse, ?Q2R_whole, ?Q2R_Z in *.

Lemma root_lo_ok q x : 0 <= Q2R q <= x -> 0 <= Q2R (root_lo q) <= sqrt x /\ (0 < Q2R q -> 0 < Q2R (root_lo q)).
Proof.
  intros H. pose proof (sqrt_pos x). pose proof (sqrt_sqrt x ltac:(lra)). unfold root_lo. generalize (root_guess q # fine). intros s.
  destruct (le_spec s 0), (le_spec (s * s) q), (le_spec q 1); simpl; reals; repeat split; intros; try lra; apply le_of_squares; nra.
Qed.

Lemma root_hi_ok q x : 0 <= x <= Q2R q -> sqrt x <= Q2R (root_hi q).
Proof.
  intros H. pose proof (sqrt_sqrt x (proj1 H)). unfold root_hi. generalize ((root_guess q + 1) # fine). intros s.
  destruct (le_spec 0 s), (le_spec q (s * s)); simpl; reals; apply le_of_squares; nra.
Qed.

Lemma ln_root x : 0 < x -> ln x = 2 * ln (sqrt x).
Proof. intros H. pose proof (sqrt_lt_R0 x H). rewrite <- (sqrt_sqrt x) at 1 by lra. rewrite ln_mult; lra. Qed.

Lemma ln_lo_ok k : forall q x, 0 < Q2R q <= x -> Q2R (ln_lo k q) <= ln x.
Proof.
  induction k; intros q x H; cbn [ln_lo]; reals.
  - pose proof (ln_tangent 1 (Q2R q) Rlt_0_1 (proj1 H)) as P. rewrite ln_1 in P. pose proof (ln_mono (Q2R q) x). lra.
  - rewrite ln_root by lra. pose proof (root_lo_ok q x). specialize (IHk (root_lo q) (sqrt x)). lra.
Qed.

Lemma ln_hi_ok k : forall q x, 0 < x <= Q2R q -> ln x <= Q2R (ln_hi k q).
Proof.
  induction k; intros q x H; cbn [ln_hi]; reals.
  - pose proof (ln_tangent x 1 (proj1 H) Rlt_0_1) as P. rewrite ln_1 in P. lra.
  - rewrite ln_root by lra. pose proof (root_hi_ok q x). pose proof (sqrt_lt_R0 x (proj1 H)). specialize (IHk (root_hi q) (sqrt x)). lra.
Qed.

Definition level_lo N l := let y := ln_lo 30 (root_lo (whole N) * whole l + 1) in if Qle_bool 0 y then y else 0%Q.
Definition level_hi N l := ln_hi 30 (root_hi (whole N) * whole l + 1).

Lemma level_ok N l : 0 <= Q2R (level_lo N l) <= level N l /\ level N l <= Q2R (level_hi N l).
Proof.
  pose proof (pos_INR N). pose proof (pos_INR l). pose proof (sqrt_pos (INR N)).
  destruct (root_lo_ok (whole N) (INR N)) as [? _]; [reals; lra|]. pose proof (root_hi_ok (whole N) (INR N) ltac:(reals; lra)).
  split; [|apply ln_hi_ok; reals; nra]. unfold level_lo.
  pose proof (ln_lo_ok 30 (root_lo (whole N) * whole l + 1) (sqrt (INR N) * INR l + 1) ltac:(reals; nra)) as P. fold (level N l) in P.
  revert P. generalize (ln_lo 30 (root_lo (whole N) * whole l + 1)). intros y P. pose proof (level_nonneg N l).
  destruct (le_spec 0 y); reals; lra.
Qed.

(** * Bounds. The number u from outside must be within a millionth of the specification's. *)

Definition near (u x : R) := u * 999999 / 1000000 <= x <= u * 1000001 / 1000000.
Definition encloses (u lo hi : Q) := Qle_bool (u * 999999 / 1000000) lo && Qle_bool hi (u * 1000001 / 1000000).

(** Both (10) and (45) are x + sqrt (spread * width) + width, where spread is x, or for (45) max (x, x^2). *)
Definition bound_with (root : Q -> Q) (general : bool) (level x n : Q) :=
  let width := (48 * level / n)%Q in (x + root ((if general && Qle_bool 1 x then x * x else x) * width) + width)%Q.

Definition bounds_pass N (general : bool) pol h (u : nat -> Q) :=
  let lo := level_lo N (epochs h) in let hi := level_hi N (epochs h) in
  forallb (fun i => let n := offers pol h i in let x := (whole (sales (start h) i) / whole n)%Q in
    if n =? 0 then encloses (u i) 1 1
    else encloses (u i) (bound_with root_lo general lo x (whole n)) (bound_with root_hi general hi x (whole n))) (seq 0 N).

Lemma encloses_ok u lo hi x : encloses u lo hi = true -> Q2R lo <= x <= Q2R hi -> near (Q2R u) x.
Proof. unfold encloses, near. do 2 (case le_spec; [intros ?|easy]). reals. lra. Qed.

Lemma all_below (test : nat -> bool) N i : forallb test (seq 0 N) = true -> (i < N)%nat -> test i = true.
Proof. intros H Hi. apply (proj1 (forallb_forall _ _) H), in_seq. lia. Qed.

Theorem bounds_certified N general pol h u : bounds_pass N general pol h u = true ->
  forall i, (i < N)%nat -> near (Q2R (u i)) (indices (if general then ucb2 N else ucb N) pol h i).
Proof.
  intros H i Hi. apply (all_below _ N i) in H; auto. cbv beta zeta in H. unfold indices.
  destruct (Nat.eqb_spec (offers pol h i) 0); apply (encloses_ok _ _ _ _ H); clear H; [reals; lra|].
  destruct (level_ok N (epochs h)) as [Hlo Hhi]. revert Hlo Hhi. generalize (level_lo N (epochs h)) (level_hi N (epochs h)).
  intros lo hi Hlo Hhi. pose proof (average_nonneg pol h i ltac:(lia)) as Hx. set (x := (whole _ / whole _)%Q).
  replace (average pol h i) with (Q2R x) in * by (unfold x, average; now reals). clearbody x.
  assert (Hn : 0 < / INR (offers pol h i)) by (apply Rinv_0_lt_compat, lt_0_INR; lia).
  unfold bound_with. set (spread := if general && _ then _ else _). set (w := 48 * level N (epochs h) / INR (offers pol h i)).
  assert (Hw : 0 <= 48 * Q2R lo / INR (offers pol h i) <= w /\ w <= 48 * Q2R hi / INR (offers pol h i)) by (unfold w, Rdiv; nra).
  assert (E : 0 <= Q2R spread /\ (if general then ucb2 N else ucb N) (epochs h) (offers pol h i) (Q2R x) = Q2R x + sqrt (Q2R spread * w) + w).
  { unfold spread. destruct general; [|easy]. unfold ucb2. fold w. pose proof (sqrt_pos (Q2R x)). pose proof (sqrt_sqrt _ Hx).
    destruct (le_spec 1 x); simpl; reals; (split; [nra|]); rewrite sqrt_mult_alt by nra.
    - rewrite sqrt_square, Rmax_right; auto. now apply sqrt_le_self.
    - rewrite Rmax_left; auto. apply le_of_squares; nra. }
  destruct E as [Hs ->]. clearbody spread.
  destruct (root_lo_ok (spread * (48 * lo / whole (offers pol h i))) (Q2R spread * w)) as [? _]; [reals; nra|].
  pose proof (root_hi_ok (spread * (48 * hi / whole (offers pol h i))) (Q2R spread * w) ltac:(reals; nra)). reals. lra.
Qed.

(** Algorithm 3's threshold. *)
Definition short_pass N pol h (short : assortment) :=
  let lo := level_lo N (S (epochs h)) in let hi := level_hi N (S (epochs h)) in
  forallb (fun i => let n := whole (offers pol h i) in if short i then negb (Qle_bool (48 * lo) n) else Qle_bool (48 * hi) n) (seq 0 N).

Theorem short_certified N pol h short : short_pass N pol h short = true ->
  forall i, (i < N)%nat -> (short i = true <-> under_explored N pol h i).
Proof.
  intros H i Hi. apply (all_below _ N i) in H; auto. cbv beta zeta in H. pose proof (level_ok N (S (epochs h))) as P.
  revert H P. generalize (level_lo N (S (epochs h))) (level_hi N (S (epochs h))). intros lo hi. unfold under_explored.
  destruct (short i); (case le_spec; try easy); reals; split; intros; easy || lra.
Qed.

(** KL-UCB: just under u the rate is within the budget, and just over u it is not, unless u is the cap. *)
Definition rate_with (up down : nat -> Q -> Q) (x w : Q) :=
  ((if Qle_bool x 0 then 0 else x * up 30%nat (x / w)) - (1 + x) * down 30%nat ((1 + x) / (1 + w)))%Q.
Definition kl_pass N pol h (u : nat -> Q) :=
  let area := (whole N * (whole (epochs h) * whole (epochs h)))%Q in
  negb (Qle_bool area 0) && forallb (fun i => let n := whole (offers pol h i) in let x := (whole (sales (start h) i) / n)%Q in
    negb (Qle_bool (u i) 0) && negb (Qle_bool n 0) && (Qle_bool 1 (u i) && Qle_bool 1 x ||
    Qle_bool (n * rate_with ln_hi ln_lo x (u i * 99999 / 100000)) (ln_lo 30 area) &&
    (Qle_bool 1 (u i) || Qle_bool x (u i) && negb (Qle_bool (n * rate_with ln_lo ln_hi x (u i * 100001 / 100000)) (ln_hi 30 area))))) (seq 0 N).

Lemma rate_ok x w : 0 <= Q2R x -> 0 < Q2R w ->
  Q2R (rate_with ln_lo ln_hi x w) <= rate (Q2R x) (Q2R w) <= Q2R (rate_with ln_hi ln_lo x w).
Proof.
  intros Hx Hw. unfold rate_with, rate. assert (0 < (1 + Q2R x) / (1 + Q2R w)) by (apply Rdiv_lt_0_compat; lra).
  pose proof (ln_lo_ok 30 ((1 + x) / (1 + w)) ((1 + Q2R x) / (1 + Q2R w)) ltac:(reals; lra)).
  pose proof (ln_hi_ok 30 ((1 + x) / (1 + w)) ((1 + Q2R x) / (1 + Q2R w)) ltac:(reals; lra)).
  destruct (le_spec x 0); reals; [replace (Q2R x * ln (Q2R x / Q2R w)) with 0 by (replace (Q2R x) with 0 by lra; ring); nra|].
  assert (0 < Q2R x / Q2R w) by (apply Rdiv_lt_0_compat; lra).
  pose proof (ln_lo_ok 30 (x / w) (Q2R x / Q2R w) ltac:(reals; lra)). pose proof (ln_hi_ok 30 (x / w) (Q2R x / Q2R w) ltac:(reals; lra)). nra.
Qed.

Theorem kl_certified N pol h u : kl_pass N pol h u = true -> forall i, (i < N)%nat ->
  let x := average pol h i in let y := Q2R (u i) in
  let inside w := INR (offers pol h i) * rate x w <= ln (INR N * INR (epochs h) ^ 2) in
  1 <= y /\ 1 <= x \/ inside (y * 99999 / 100000) /\ (1 <= y \/ x <= y /\ ~ inside (y * 100001 / 100000)).
Proof.
  unfold kl_pass. cbv zeta. set (area := (whole N * _)%Q). intros H i Hi. apply andb_prop in H. destruct H as [Ha H].
  apply (all_below _ N i) in H; auto. revert Ha H. cbv beta. set (x := (whole _ / whole _)%Q).
  replace (INR N * _) with (Q2R area) by (unfold area; reals; ring). clearbody area.
  destruct (le_spec area 0), (le_spec (u i) 0), (le_spec (whole (offers pol h i)) 0); try easy. intros _. reals.
  pose proof (average_nonneg pol h i ltac:(apply INR_lt; simpl; lra)) as Hx.
  replace (average pol h i) with (Q2R x) in * by (unfold x, average; now reals). clearbody x.
  pose proof (ln_lo_ok 30 area (Q2R area) ltac:(lra)) as L. pose proof (ln_hi_ok 30 area (Q2R area) ltac:(lra)) as U.
  pose proof (proj2 (rate_ok x (u i * 99999 / 100000) Hx ltac:(reals; lra))) as P.
  pose proof (proj1 (rate_ok x (u i * 100001 / 100000) Hx ltac:(reals; lra))) as Q. revert L U P Q.
  generalize (ln_lo 30 area) (ln_hi 30 area) (rate_with ln_hi ln_lo x (u i * 99999 / 100000)) (rate_with ln_lo ln_hi x (u i * 100001 / 100000)).
  intros lo hi p q L U P Q. reals. apply (Rmult_le_compat_l (INR (offers pol h i))) in P, Q; try lra.
  destruct (le_spec 1 (u i)) as [A|A], (le_spec 1 x) as [B|B], (le_spec (whole (offers pol h i) * p) lo) as [C|C],
    (le_spec x (u i)) as [D|D], (le_spec (whole (offers pol h i) * q) hi) as [E|E]; cbn [andb orb negb]; try discriminate;
    rewrite Q2R_Z in A, B; rewrite Q2R_mult, Q2R_whole in C, E; intros _; lra.
Qed.

(** * Offers, under limits on sets of products *)

Definition listed (members : list nat) : assortment := fun i => existsb (Nat.eqb i) members.
Definition fits N (rows : list (list nat * nat)) (A : assortment) :=
  forallb (fun row => length (filter (fun i => listed (fst row) i && A i) (seq 0 N)) <=? snd row) rows.

Lemma fits_family N rows : family N (fits N rows).
Proof.
  split; [|intros A B]; unfold fits; rewrite !forallb_forall.
  - intros row _. induction (seq 0 N); simpl; [|rewrite andb_false_r]; easy.
  - intros H Hsub row Hrow. specialize (H row Hrow). rewrite Nat.leb_le in *. eapply Nat.le_trans; [|exact H].
    assert (P : forall i, In i (seq 0 N) -> B i = true -> A i = true) by (intros i Hi; apply Hsub; apply in_seq in Hi; lia).
    clear H. induction (seq 0 N) as [|i l IH]; simpl in *; auto. specialize (IH ltac:(auto)). specialize (P i).
    destruct (listed _ i), (B i); try rewrite P by auto; simpl; try destruct (A i); simpl; lia.
Qed.

Fixpoint qover n (A : assortment) (f : nat -> Q) : Q := match n with O => 0 | S k => qover k A f + if A k then f k else 0 end%Q.
Definition qrevenue N r u A := (qover N A (fun i => r i * u i) / (1 + qover N A u))%Q.

Lemma qover_ok N A f : Q2R (qover N A f) = over N A (fun i => Q2R (f i)).
Proof. unfold over. induction N; simpl; [|destruct (A N)]; reals; lra. Qed.

Lemma qrevenue_ok N r u A : Q2R (qrevenue N r u A) = revenue N (fun i => Q2R (r i)) (fun i => Q2R (u i)) A.
Proof. unfold qrevenue, revenue, weight. reals. rewrite !qover_ok. f_equal. apply over_ext. intros. now reals. Qed.

Definition offer_pass N rows r u A (slack : Q) :=
  fits N rows A && forallb (fun B => implb (fits N rows B) (Qle_bool (qrevenue N r u B) (qrevenue N r u A + slack))) (subsets N).

Theorem offer_certified N rows r u A slack : offer_pass N rows r u A slack = true ->
  fits N rows A = true /\ gap N (fits N rows) (fun i => Q2R (r i)) (fun i => Q2R (u i)) A <= Q2R slack.
Proof.
  intros H. apply andb_prop in H. destruct H as [HA H]. split; auto. unfold gap. set (B := best _ _ _ _).
  destruct (subsets_complete N B) as (C & HC & E). apply (proj1 (forallb_forall _ _) H) in HC.
  rewrite (proj2 (fits_family N rows) B C) in HC; [|apply best_optimal, fits_family | intros i Hi; now rewrite E].
  revert HC. case le_spec; [|easy]. reals. rewrite !qrevenue_ok, (revenue_ext N _ _ B C E). lra.
Qed.

(** * Steps 6 to 9 of Algorithm 3 as printed, with [least_offered] for step 8. A is the answer to step 5. *)

Definition steps_pass N rows pol h (short A : assortment) :=
  short_pass N pol h short &&
  let explores := existsb (fun i => A i && short i) (seq 0 N) in
  let counts := map (offers pol h) (seq 0 N) in
  let beside i j := (j =? i) || earlier (fun k => nth k counts O) j i && pol h j in
  forallb (fun i => Bool.eqb (pol h i) (if explores then short i && fits N rows (beside i) else A i)) (seq 0 N).

Theorem steps_certified N rows pol h short A : steps_pass N rows pol h short A = true ->
  let step6 := exists i, (i < N)%nat /\ A i = true /\ under_explored N pol h i in
  (step6 -> least_offered N (fits N rows) pol h A) /\ (~ step6 -> forall i, (i < N)%nat -> pol h i = A i).
Proof.
  intros H. apply andb_prop in H. destruct H as [Hshort H]. pose proof (short_certified _ _ _ _ Hshort) as S. cbv zeta in *.
  assert (E : existsb (fun i => A i && short i) (seq 0 N) = true <-> exists i, (i < N)%nat /\ A i = true /\ under_explored N pol h i).
  { rewrite existsb_exists. split; intros (i & P); exists i; rewrite in_seq, andb_true_iff in *; rewrite (S i) in * by lia; intuition lia. }
  split; intros Q i Hi; apply (all_below _ N i), eqb_prop in H; auto; rewrite H; clear H.
  - rewrite (proj2 E Q), andb_true_iff, (S i Hi).
    assert (C : forall k, (k < N)%nat -> nth k (map (offers pol h) (seq 0 N)) O = offers pol h k).
    { intros k Hk. apply nth_error_nth, map_nth_error. rewrite (nth_error_nth' _ O), seq_nth; auto.
      clear - Hk. generalize 0%nat. revert k Hk. induction N; intros [|k] Hk s; simpl; try lia. specialize (IHN k ltac:(lia) (Datatypes.S s)). lia. }
    apply and_iff_compat_l. split; intros P; apply (proj2 (fits_family N rows) _ _ P); intros j Hj; unfold earlier; now rewrite !C.
  - destruct (existsb _ _); [destruct Q; now apply E | easy].
Qed.

(** * Regret *)

Fixpoint qexpect N (v : nat -> Q) (pol : policy) (t : nat) (f : history -> Q) : Q :=
  match t with O => f [] | S s => qexpect N v pol s (fun h =>
    Qred ((f (None :: h) + qover N (pol h) (fun i => v i * f (Some i :: h))) / (1 + qover N (pol h) v))) end%Q.

Lemma qexpect_ok N v pol t : forall f g, (forall h, Q2R (f h) = g h) -> Q2R (qexpect N v pol t f) = expect N (fun i => Q2R (v i)) pol t g.
Proof.
  induction t; intros f g H; cbn [qexpect expect]; auto. apply IHt. intros h. rewrite (Qeq_eqR _ _ (Qred_correct _)). reals.
  rewrite !qover_ok, H. unfold next, step. do 2 f_equal. apply over_ext. intros. reals. now rewrite H.
Qed.

Definition regret_pass N rows r v pol T A (value : Q) := offer_pass N rows r v A 0 &&
  Qeq_bool (qover T (fun _ => true) (fun t => qrevenue N r v A - qexpect N v pol t (fun h => qrevenue N r v (pol h))))%Q value.

Theorem regret_certified N rows r v pol T A value : regret_pass N rows r v pol T A value = true ->
  regret N (fits N rows) (fun i => Q2R (r i)) (fun i => Q2R (v i)) pol T = Q2R value.
Proof.
  intros H. apply andb_prop in H. destruct H as [HA H]. apply offer_certified in HA. destruct HA as [HA Hgap].
  pose proof (proj2 (best_optimal N _ (fun i => Q2R (r i)) (fun i => Q2R (v i)) (fits_family N rows)) A HA).
  apply Qeq_bool_eq, Qeq_eqR in H. rewrite <- H, qover_ok. apply sum_ext. intros t _. unfold gap in Hgap. reals.
  rewrite qrevenue_ok, (qexpect_ok N v pol t _ _ (fun h => qrevenue_ok N r v (pol h))). lra.
Qed.

(** A policy from outside: as the offers along one history, or as a table of histories. *)
Definition along (shown : list (list nat)) : policy := fun h => listed (nth (length h) shown []).
Definition code (h : history) := map (fun c => match c with None => O | Some i => S i end) h.
Definition tabled (table : list (list nat * list nat)) : policy := fun h =>
  match find (fun row => if list_eq_dec Nat.eq_dec (fst row) (code h) then true else false) table with
  | Some row => listed (snd row) | None => empty end.
Definition numbers (values : list Q) (i : nat) : Q := nth i values 0%Q.
