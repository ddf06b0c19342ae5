(** Corollary A.2, with absolute constants. An epoch loses the sum of (r_i - rho)(u_i - v_i), where rho is its
    optimistic revenue; only products of S* count. Call it steep if some product has r_i - rho >= lambda (T_i + 1).
    Every earlier epoch with rho < r_i offered that product, so steep epochs use up disjoint parts of [0, 1]:
    there are at most 1 / lambda of them, and each loses at most 1. The others lose little beyond the usual width. *)
From Coq Require Import Classical_Prop.
From MNL Require Export Algorithm1 Counting.

Lemma ucb_positive N pol h i : (1 <= N)%nat -> 0 < indices (ucb N) pol h i.
Proof.
  intros HN. unfold indices, ucb. destruct (Nat.eqb_spec (offers pol h i) 0); [lra|]. pose proof (offers_le_epochs pol h i).
  pose proof (average_nonneg pol h i ltac:(lia)). pose proof (level_gt_half N (epochs h) HN ltac:(lia)).
  set (w := 48 * _ / _). assert (0 < w) by (apply Rdiv_lt_0_compat; [lra | apply lt_0_INR; lia]).
  pose proof (sqrt_pos (average pol h i * w)). lra.
Qed.

Section NoConstraint.
  Variables (N T : nat) (r v : nat -> R) (pol : policy) (A : assortment) (lambda : R).
  Notation F := (fun _ : assortment => true).
  Hypotheses (HN : (1 <= N)%nat) (HT : (1 <= T)%nat) (Hr : within N 0 1 r) (Hv : attractions N 1 v).
  Hypotheses (Hpol : algorithm1 N F r pol) (HA : optimal N F r v A) (Hl : 0 < lambda).
  Let Hv0 := attractions_nonneg N 1 v Hv.
  Let HF : family N F := conj eq_refl (fun _ _ _ _ => eq_refl).
  Let G := level N T.
  Let u h := indices (ucb N) pol h.
  Let Hu0 h : nonnegative N (u h) := fun i _ => Rlt_le _ _ (ucb_positive N pol h i HN).
  Let rho h := revenue N r (u h) (pol h).
  Let steep_at h i := if Rle_dec (lambda * (INR (offers pol h i) + 1)) (r i - rho h) then true else false.
  Let steep a h := if existsb (steep_at h) (seq 0 N) then 1 - below (rho h) a else 0.

  Lemma few_steep_epochs h : forall a, a <= 1 -> lambda * over_epochs (steep a) h <= 1 - a.
  Proof.
    induction h as [|[j|] h IH]; intros a Ha; simpl; auto; [lra|]. pose proof (IH a Ha). unfold steep at 2.
    destruct existsb eqn:E; [|lra]. destruct (below_cases (rho h) a) as [[_ ->] | [Hrho ->]]; [lra|].
    apply existsb_exists in E. destruct E as (i & Hi & E). apply in_seq in Hi. unfold steep_at in E.
    destruct Rle_dec as [Hsteep|]; [|easy]. specialize (IH (r i) ltac:(apply Hr; lia)).
    enough (over_epochs (steep a) h <= INR (offers pol h i) + over_epochs (steep (r i)) h) by nra.
    clear IH H Hrho Hsteep. induction h as [|[j|] h IH]; simpl; auto; [lra|]. unfold steep at 2 4.
    pose proof (below_range (rho h) a). destruct (below_cases (rho h) (r i)) as [[P ->] | [_ ->]].
    - rewrite (payers_are_members N r (u h) (pol h) i), S_INR by (auto; lia || apply Hpol || now apply ucb_positive).
      destruct existsb; lra.
    - destruct (pol h i); rewrite ?S_INR; destruct existsb; lra.
  Qed.

  Let charge i k := if A i then 11 * sqrt (v i) * radius G k + 132 * G * lambda else 0.

  Let charge_nonneg i k : 0 <= charge i k.
  Proof.
    pose proof (sqrt_pos (v i)). pose proof (radius_nonneg G k). pose proof (level_nonneg N T : 0 <= G).
    unfold charge. destruct (A i); nra.
  Qed.

  Let paid h := steep 0 h + over N (pol h) (fun i => charge i (offers pol h i)).

  Let steep_range h : 0 <= steep 0 h.
  Proof. unfold steep. pose proof (below_range (rho h) 0). destruct existsb; lra. Qed.

  Lemma epoch_is_paid h : (length h < T)%nat -> accurate N v pol h -> weight N v (pol h) * gap N F r v (pol h) <= paid h.
  Proof.
    intros Hh Hacc. pose proof (fun i => index_error N T v pol (ucb N) 11 66 HN HT Hv ltac:(lra) ltac:(lra) (ucb_tight N HN) h i Hh Hacc) as Err.
    assert (Hu : forall i, (i < N)%nat -> v i <= u h i) by (intros i Hi; specialize (Err i Hi); unfold u; lra).
    pose proof (revenue_range N r (u h) (pol h) Hr (Hu0 h)) as Hrho. fold (rho h) in Hrho.
    unfold paid, steep. destruct existsb eqn:E.
    { pose proof (epoch_loss_le_1 N F r v (u h) _ HF Hr Hv0 Hu (Hpol h)).
      pose proof (over_nonneg N (pol h) (fun i => charge i (offers pol h i)) (fun i _ => charge_nonneg _ _)).
      destruct (below_cases (rho h) 0); lra. }
    pose proof (fun Q => optimism N F r v (u h) _ HF Hv0 Hu (Hpol h) Q eq_refl) as Hopt. fold (rho h) in Hopt.
    apply Rle_trans with (weight N v (pol h) * (rho h - revenue N r v (pol h))).
    { pose proof (weight_ge_1 N v Hv0 (pol h)). specialize (Hopt (best N F r v)). unfold gap. nra. }
    unfold rho at 1. rewrite overestimate, Rplus_0_l by auto. fold (rho h). apply over_le. intros i Hi _.
    specialize (Err i Hi). fold (u h) in Err. destruct (Rle_or_lt (r i) (rho h)) as [P | P].
    { pose proof (charge_nonneg i (offers pol h i)). nra. }
    unfold charge. rewrite (payers_are_members N r v A i) by (auto; now apply Hv || (specialize (Hopt A); lra)).
    assert (Flat : r i - rho h <= lambda * (INR (offers pol h i) + 1)).
    { apply Rnot_lt_le. intros Q. rewrite (proj2 (existsb_exists _ _)) in E; [easy|]. exists i.
      split; [apply in_seq; lia | unfold steep_at; destruct Rle_dec; [easy | lra]]. }
    unfold width in Err. fold G in Err. pose proof (level_gt_half N T HN HT : / 2 < G). specialize (Hr i Hi).
    set (n := offers pol h i) in *. set (x := (if Rle_dec (INR n) 0 then 1 else 0) + 66 * radius G n ^ 2).
    assert (0 <= x /\ x * (INR n + 1) <= 132 * G) as [X0 X1].
    { unfold x. destruct n as [|k]; [simpl; destruct Rle_dec; lra|]. pose proof (INR_ge_1 (S k) ltac:(lia)).
      destruct Rle_dec; [lra|]. pose proof (pow2_ge_0 (radius G (S k))).
      assert (radius G (S k) ^ 2 * INR (S k) = G) by (rewrite radius_square by (lra || lia); field; lra). nra. }
    assert (0 <= sqrt (v i) * radius G n) by (apply Rmult_le_pos; auto using sqrt_pos, radius_nonneg).
    apply Rle_trans with ((r i - rho h) * (11 * sqrt (v i) * radius G n + x)); [apply Rmult_le_compat_l; unfold x; lra|].
    assert ((r i - rho h) * x <= 132 * G * lambda) by nra. nra.
  Qed.

  Lemma regret_without_constraints t : 0 < t ->
    regret N F r v pol T <= / lambda + 11 * t * INR T + size N A * (11 * G / t + 132 * G * lambda * INR T) + 2 * (1 + INR N) * (1 + G).
  Proof.
    intros Ht. rewrite regret_total by auto. destruct (seldom_inaccurate N T 1 v pol HN Hv) as (c & C0 & C1 & C2).
    pose proof (level_nonneg N T : 0 <= G). set (each := 11 * G / t + _).
    apply Rle_trans with (total N v pol T (fun h => paid h / weight N v (pol h) + c h)).
    { apply total_le; auto. intros h Hh. pose proof (weight_ge_1 N v Hv0 (pol h)).
      destruct (classic (accurate N v pol h)) as [Ha | Ha].
      - specialize (C0 h). enough (gap N F r v (pol h) <= paid h / weight N v (pol h)) by lra.
        apply le_div; [lra|]. rewrite Rmult_comm. now apply epoch_is_paid.
      - specialize (C1 h (conj Hh Ha)). pose proof (gap_le_1 N F r v (pol h) Hr Hv0).
        enough (0 <= paid h / weight N v (pol h)) by lra.
        apply div_nonneg; [apply Rplus_le_le_0_compat, over_nonneg; auto | lra]. }
    rewrite total_plus, <- over_epochs_mean by auto.
    assert (P : expect N v pol T (over_epochs paid) <= expect N v pol T
      (fun h => 1 * (/ lambda + size N A * each) + 11 * t * sum N (fun i => v i * INR (offers pol h i)))).
    { apply expect_le; auto. intros h Hh. unfold paid. rewrite over_epochs_plus, by_products, Rmult_1_l, Rplus_assoc.
      apply Rplus_le_compat; [rewrite <- (Rmult_1_l (/ lambda)); apply le_div; auto; pose proof (few_steep_epochs h 0); lra|].
      rewrite Rmult_comm, <- over_const, <- sum_scal. unfold over. rewrite <- sum_plus. apply sum_le. intros i Hi.
      pose proof (pos_INR (offers pol h i)). pose proof (Hv0 i Hi). unfold charge. destruct (A i).
      - rewrite sum_plus, sum_scal, sum_const. pose proof (root_sum G (v i) t (offers pol h i) H (Hv0 i Hi) Ht).
        pose proof (offers_le_epochs pol h i). pose proof (epochs_le_length h). pose proof (le_INR (offers pol h i) T ltac:(lia)).
        assert (0 <= G * lambda) by nra. unfold each. nra.
      - rewrite sum_const. assert (0 <= v i * INR (offers pol h i)) by nra. nra. }
    rewrite (expect_lin N v pol T 1 (11 * t) (fun _ => _) (fun h => sum N _) _ (fun h => eq_refl)), expect_const in P by auto.
    pose proof (counts_within_horizon N v pol T Hv0). pose proof (ln_le_level N T HN : _ <= G). pose proof (pos_INR N). nra.
  Qed.
End NoConstraint.

Theorem corollaryA2 N T r v pol A : (2 <= N * T)%nat -> within N 0 1 r -> attractions N 1 v ->
  algorithm1 N (fun _ => true) r pol -> optimal N (fun _ => true) r v A ->
  let g := ln (INR N * INR T) in
  regret N (fun _ => true) r v pol T <= 64 * sqrt (size N A * INR T * g) + 106 * INR N * g.
Proof.
  intros HNT Hr Hv Hpol HA g. destruct (level_vs_log N T HNT) as (Hg & HG & _). fold g in Hg, HG.
  pose proof (INR_ge_1 N ltac:(lia)). pose proof (INR_ge_1 T ltac:(lia)).
  assert (Hk : 0 <= size N A * INR T) by (apply Rmult_le_pos; [apply over_nonneg; intros|]; lra).
  pose proof (sqrt_pos (size N A * INR T * g)). pose proof (sqrt_sqrt (size N A * INR T * g) ltac:(nra)).
  set (s := sqrt _) in *. set (q := 1.42 * s + 1). assert (Hq : 0 < q) by (unfold q; lra).
  eapply Rle_trans; [apply (regret_without_constraints N T r v pol A (/ (12 * q))) with (t := q / INR T); auto; try lia|].
  - apply Rinv_0_lt_compat. lra.
  - apply Rdiv_lt_0_compat; lra.
  - set (G := level N T) in *. assert (size N A * INR T * G / q <= q) by (apply div_le; unfold q; nra).
    apply Rle_trans with (23 * q + 22 * (size N A * INR T * G / q) + 2 * (1 + INR N) * (1 + G)); [right; field; lra|].
    unfold q at 1. unfold q at 2 in H3. nra.
Qed.
