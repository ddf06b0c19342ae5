(** Lemma 4.1. A likelihood ratio stopped at the end of epoch l still has mean at most 1, for any policy.
    Two ratios for each possible count T_i cover every way in which the mean can be far from v_i. *)
From MNL Require Export Widths.

Lemma ends_epoch_cases l h : ends_epoch l h = 0 \/ ends_epoch l h = 1 /\ epochs h = l /\ start h = h.
Proof. destruct h as [|[j|] h]; auto. unfold ends_epoch. destruct (Nat.eqb_spec (epochs (None :: h)) l); auto. Qed.

Section Stopping.
  Variables (N T l i : nat) (B : R) (v : nat -> R) (pol : policy).
  Hypotheses (Hv : attractions N B v) (Hl : (1 <= l)%nat) (Hi : (i < N)%nat).
  Let Hv0 := attractions_nonneg N B v Hv.
  Let c := ln (INR N * INR l ^ 2).

  Lemma stopped (Z : history -> R) : (forall h, 0 <= Z h) -> (forall h, next N v pol Z h = Z h) ->
    total N v pol T (fun h => ends_epoch l h * Z h) <= Z [].
  Proof.
    intros Z0 HZ. set (Phi h := if epochs h <? l then Z h else ends_epoch l h * Z h).
    replace (Z []) with (INR T * 0 + Phi []) by (unfold Phi; destruct l; [lia | simpl; ring]).
    apply potential_method; auto.
    2: { intros h _. specialize (Z0 h). unfold Phi. destruct (_ <? _), (ends_epoch_cases l h); nra. }
    intros h. unfold next. unfold Phi at 2. destruct (Nat.ltb_spec (epochs h) l).
    - rewrite (step_lin N v (pol h) 1 (fun x => Z (x :: h)) 0 (fun _ => 0)).
      + fold (next N v pol Z h). rewrite HZ. destruct (ends_epoch_cases l h) as [-> | (_ & ? & _)]; [lra | lia].
      + intros [j|]; unfold Phi, ends_epoch; cbn [epochs].
        * destruct (Nat.ltb_spec (epochs h) l); [ring | lia].
        * destruct (Nat.ltb_spec (S (epochs h)) l), (Nat.eqb_spec (S (epochs h)) l); lia || ring.
    - rewrite (step_lin N v (pol h) 0 (fun _ => 0) 0 (fun _ => 0)); [lra|].
      intros [j|]; unfold Phi, ends_epoch; cbn [epochs].
      + destruct (Nat.ltb_spec (epochs h) l); [lia | ring].
      + destruct (Nat.ltb_spec (S (epochs h)) l), (Nat.eqb_spec (S (epochs h)) l); lia || ring.
  Qed.

  Let far n h := ends_epoch l h * if offers pol h i =? n then below c (INR n * rate (average pol h i) (v i)) else 0.

  Lemma far_at_one_count n : (1 <= n)%nat -> total N v pol T (far n) <= 2 / exp c.
  Proof.
    intros Hn. destruct (Hv i Hi) as [Hvi _]. destruct (two_tilts (v i) n c Hvi Hn) as (w1 & w2 & H1 & H2 & H).
    set (Z w h := ratio (v i) w (sales h i) (offers pol h i)).
    assert (Z0 : forall w h, 0 <= w -> 0 <= Z w h) by (intros; now apply ratio_nonneg).
    assert (M : forall w, 0 <= w -> total N v pol T (fun h => ends_epoch l h * Z w h) <= 1).
    { intros w Hw. eapply Rle_trans; [apply (stopped (Z w)); auto | unfold Z, ratio; simpl; lra].
      intros h. now apply (ratio_martingale N B). }
    apply le_div; [apply exp_pos|]. rewrite Rmult_comm, <- total_scal.
    apply Rle_trans with (total N v pol T (fun h => ends_epoch l h * Z w1 h + ends_epoch l h * Z w2 h)).
    2: { rewrite total_plus. pose proof (M w1 H1). pose proof (M w2 H2). lra. }
    apply total_le; auto. intros h _. pose proof (Z0 w1 h H1). pose proof (Z0 w2 h H2). unfold far.
    destruct (ends_epoch_cases l h) as [-> | (-> & _ & E)]; [lra|].
    destruct (Nat.eqb_spec (offers pol h i) n) as [En | _]; [|lra]. unfold average, Z in *. rewrite E, En in *.
    destruct (below_cases c (INR n * rate (INR (sales h i) / INR n) (v i))) as [[P ->] | [_ ->]]; [destruct (H _ P)|]; lra.
  Qed.

  (** An event that needs the mean to be outside its Chernoff ball has probability at most 2 / (N l). *)
  Theorem outside_the_ball (event : history -> R) : (forall h, event h <= 1) ->
    (forall h, epochs h = l -> offers pol h i = O \/ INR (offers pol h i) * rate (average pol h i) (v i) <= c -> event h <= 0) ->
    total N v pol T (fun h => ends_epoch l h * event h) <= 2 / (INR N * INR l).
  Proof.
    intros H1 H0. pose proof (INR_ge_1 l Hl). pose proof (INR_ge_1 N ltac:(lia)).
    assert (F0 : forall n h, 0 <= far n h).
    { intros n h. unfold far. pose proof (below_range c (INR n * rate (average pol h i) (v i))).
      destruct (_ =? _), (ends_epoch_cases l h); nra. }
    apply Rle_trans with (total N v pol T (fun h => sum l (fun k => far (S k) h))).
    - apply total_le; auto. intros h _. specialize (H1 h). specialize (H0 h).
      pose proof (sum_nonneg l (fun k => far (S k) h) (fun k _ => F0 _ h)). pose proof (offers_le_epochs pol h i).
      destruct (ends_epoch_cases l h) as [-> | (E & El & _)]; [lra|]. rewrite E.
      destruct (offers pol h i) as [|k] eqn:En; [assert (event h <= 0) by auto; lra|].
      eapply Rle_trans; [|apply (sum_term l _ k); auto; lia]. unfold far. rewrite E, En, Nat.eqb_refl.
      destruct (below_cases c (INR (S k) * rate (average pol h i) (v i))) as [[_ ->] | [P ->]]; [|assert (event h <= 0) by auto]; lra.
    - rewrite (total_sum N v Hv0 pol T l (fun k => far (S k))).
      eapply Rle_trans; [apply sum_le_const; intros; apply far_at_one_count; lia|].
      unfold c. rewrite exp_ln by (apply Rmult_lt_0_compat; nra). right. field. lra.
  Qed.
End Stopping.

Section Window.
  Variables (N T l i : nat) (v : nat -> R) (pol : policy) (bd : bound) (a b : R).
  Hypotheses (Hv : attractions N 1 v) (Hl : (1 <= l)%nat) (Hi : (i < N)%nat) (Hbd : tight N bd a b).

  Theorem seldom_too_low :
    total N v pol T (fun h => ends_epoch l h * below (indices bd pol h i) (v i)) <= 2 / (INR N * INR l).
  Proof.
    apply (outside_the_ball N T l i 1); auto; [intros; apply below_range|]. intros h <- H. pose proof (Hv i Hi).
    enough (v i <= indices bd pol h i) by (destruct (below_cases (indices bd pol h i) (v i)); lra).
    unfold indices. destruct (Nat.eqb_spec (offers pol h i) 0); [lra|]. destruct H; [easy|].
    pose proof (offers_le_epochs pol h i). apply Hbd; auto; [|apply average_nonneg]; lia.
  Qed.

  Theorem seldom_too_high :
    total N v pol T (fun h => ends_epoch l h * (let n := INR (offers pol h i) in below 0 n *
      below (a * sqrt (v i * level N l / n) + b * level N l / n) (indices bd pol h i - v i))) <= 2 / (INR N * INR l).
  Proof.
    apply (outside_the_ball N T l i 1); auto; cbv zeta.
    { intros h. unfold below. repeat destruct Rlt_dec; lra. }
    intros h <- H. pose proof (Hv i Hi) as Hvi. unfold indices, below.
    destruct (Nat.eqb_spec (offers pol h i) 0) as [-> | Hn]; [simpl INR; repeat destruct Rlt_dec; lra|].
    destruct H as [| H]; [easy|]. assert (Hn1 : (1 <= offers pol h i)%nat) by lia.
    destruct (Hbd _ _ _ _ (conj Hn1 (offers_le_epochs pol h i)) (average_nonneg pol h i Hn1) Hvi H) as [_ P].
    rewrite radius_square, radius_eq in P by auto using level_nonneg.
    unfold Rdiv in *. rewrite Rmult_assoc, sqrt_mult_alt by lra. repeat destruct Rlt_dec; lra.
  Qed.
End Window.
