(** Attractions up to B: Theorem 4, for Algorithm 3 with its step 6 repaired. *)
From MNL Require Export Algorithm1.

Theorem algorithm3_exists N F r :
  family N F -> (forall i, (i < N)%nat -> F (Nat.eqb i) = true) ->
  exists pol, by_epochs pol /\ algorithm3 N F r pol.
Proof.
  intros HF Hsingle.
  set (low (n : nat -> nat) l i := if Rlt_dec (INR (n i)) (48 * level N (S l)) then true else false).
  destruct (policy_of_rule (fun n g => match find (low n (epochs g)) (seq 0 N) with
    | Some i => Nat.eqb i | None => best N F r (indices_of (ucb2 N) n g) end)) as (pol & H1 & H2).
  exists pol. split; auto. intros h. rewrite H2, indices_of_start, epochs_start.
  destruct find as [i|] eqn:E; [left | right].
  - apply find_some in E. destruct E as [Hi E]. apply in_seq in Hi.
    split; [apply Hsingle; lia|]. split; [exists i; split; [lia | apply Nat.eqb_refl]|].
    intros j _ Hj. apply Nat.eqb_eq in Hj. subst j. unfold low in E. now destruct Rlt_dec.
  - split; [|now apply best_optimal]. intros i Hi.
    pose proof (find_none _ _ E i ltac:(apply in_seq; lia)) as P. unfold low in P. now destruct Rlt_dec.
Qed.

(** The algebra of the bound, with y = sqrt average, p = sqrt v, c = sqrt 48 and M = max (1, p). *)
Lemma ucb2_covers y p s c : 0 <= y -> 0 <= p -> 0 <= s <= 0.1444 -> 6.92 <= c ->
  p <= y + 2 * s * Rmax 1 p -> p * p <= y * y + Rmax y (y * y) * (c * s) + 48 * s ^ 2.
Proof.
  intros Hy Hp Hs Hc H. pose proof (Rmax_l y (y * y)). pose proof (Rmax_r y (y * y)).
  set (m := Rmax y (y * y)) in *. pose proof (pow2_ge_0 s).
  assert (0 <= m * s) by nra. assert (6.92 * (m * s) <= m * (c * s)) by nra.
  unfold Rmax in H. destruct Rle_dec.
  - assert (0 <= p * (1 - 2 * s) <= y) by (split; nra).
    assert (P : (p * (1 - 2 * s)) ^ 2 <= y * y) by nra.
    assert (Q : 1 <= (1 - 2 * s) ^ 2 * (1 + 6.92 * s)).
    { assert (0 <= 2.92 - 23.68 * s + 27.68 * s ^ 2) by nra. nra. }
    apply (Rmult_le_compat_r (1 + 6.92 * s)) in P; [|lra].
    apply (Rmult_le_compat_l (p * p)) in Q; [|nra]. assert (y * y * s <= m * s) by nra. lra.
  - assert (p * p <= (y + 2 * s) ^ 2) by nra. assert (y * s <= m * s) by nra. lra.
Qed.

Lemma ucb2_width y p s c M : 0 <= y -> 0 <= p -> 0 <= s <= 0.1444 -> 0 <= c <= 6.93 ->
  M = Rmax 1 p -> y <= p + 2 * s * M ->
  y * y + Rmax y (y * y) * (c * s) + 48 * s ^ 2 <= p * p + 17 * M * p * s + 70 * s ^ 2.
Proof.
  intros Hy Hp Hs Hc HM H. assert (1 <= M /\ p <= M) as [M1 Mp] by (subst; auto using Rmax_l, Rmax_r).
  assert (Hm : Rmax y (y * y) <= 1.29 * M * (p + 2 * s * M)).
  { assert (y <= 1.29 * M) by nra. apply Rmax_lub; [nra | apply Rmult_le_compat; lra]. }
  assert (Rmax y (y * y) * (c * s) <= 1.29 * M * (p + 2 * s * M) * (6.93 * s)).
  { pose proof (Rmax_l y (y * y)). apply Rmult_le_compat; nra. }
  assert (y * y <= (p + 2 * s * M) * (p + 2 * s * M)) by (apply Rmult_le_compat; lra).
  assert (0 <= M * p * s) by (apply Rmult_le_pos; nra). pose proof (pow2_ge_0 s).
  assert (M * M * s ^ 2 <= s ^ 2 + 0.1444 * (M * p * s)).
  { unfold Rmax in HM. destruct Rle_dec; subst M; nra. }
  pose proof (pow2_ge_0 (M * s)). lra.
Qed.

Lemma ucb2_tight N B l n x v : (1 <= N)%nat -> 1 <= B -> (1 <= n <= l)%nat -> 0 <= x -> 0 < v <= B ->
  48 * level N l <= INR n -> INR n * rate x v <= ln (INR N * INR l ^ 2) ->
  let s := radius (level N l) n in
  v <= ucb2 N l n x <= v + 17 * sqrt B * sqrt v * s + 70 * s ^ 2.
Proof.
  intros HN HB Hn Hx Hv Hexp H s. assert (Hs0 : 0 <= s) by apply radius_nonneg.
  destruct (ball_roots x v s (Rmax 1 (sqrt v)) ltac:(lra) Hs0 (Rmax_l _ _) (Rmax_r _ _)
              (ball N l n x v HN Hn Hx (proj1 Hv) H)) as [H1 H2].
  destruct (bonus 48 N l n ltac:(lra) (proj1 Hn)) as [E1 E2]. fold s in E1, E2.
  assert (Hs : 0 <= s <= 0.1444).
  { assert (48 * s ^ 2 <= 1); [|nra]. rewrite <- E1. apply div_le; [apply lt_0_INR; lia | lra]. }
  unfold ucb2. rewrite E1, E2. pose proof sqrt_48 as Hc.
  pose proof (ucb2_covers _ _ s _ (sqrt_pos x) (sqrt_pos v) Hs (proj1 Hc) H2) as P.
  pose proof (ucb2_width _ _ s (sqrt 48) _ (sqrt_pos x) (sqrt_pos v) Hs ltac:(lra) eq_refl H1) as Q.
  rewrite !sqrt_sqrt in P, Q by lra. split; [lra|].
  assert (Rmax 1 (sqrt v) <= sqrt B) by (apply Rmax_lub; [now apply sqrt_ge_1 | now apply sqrt_le_1_alt]).
  assert (0 <= sqrt v * s) by (apply Rmult_le_pos; auto using sqrt_pos). nra.
Qed.

Section Algorithm3.
  Variables (N T : nat) (B : R) (F : assortment -> bool) (r v : nat -> R) (pol : policy).
  Hypotheses (HN : (1 <= N)%nat) (HB : 1 <= B) (HF : family N F).
  Hypotheses (Hr : within N 0 1 r) (Hv : attractions N B v) (Hpol : algorithm3 N F r pol).

  Lemma algorithm3_charged :
    charged N T F r v pol (width N T v (1 + B) (48 * level N T) (17 * sqrt B) 70).
  Proof.
    intros h Hh Hacc. pose proof (attractions_nonneg N B v Hv) as Hv0. pose proof (sqrt_pos B).
    destruct (Hpol h) as [(_ & (j & Hj & Hin) & Hlow) | [Hdone Hopt]].
    - assert (1 <= size N (pol h)).
      { eapply Rle_trans; [|apply (sum_term N _ j Hj)]; cbv beta; [rewrite Hin; lra|].
        intros k _. destruct (pol h k); lra. }
      pose proof (gap_le_1 N F r v (pol h) Hr Hv0). pose proof (weight_ge_1 N v Hv0 (pol h)).
      apply Rle_trans with (over N (pol h) (fun i => 1 + v i)).
      + rewrite over_plus. unfold weight, size in *. nra.
      + apply over_le. intros i Hi Hoff. eapply Rle_trans; [|apply width_ge; lra].
        specialize (Hlow i Hi Hoff). unfold under_explored in Hlow. destruct (Hv i Hi).
        pose proof (epochs_le_length h). pose proof (level_mono N (S (epochs h)) T ltac:(lia)).
        destruct Rle_dec; lra.
    - assert (P : forall i, (i < N)%nat -> 0 <= indices (ucb2 N) pol h i - v i <=
                    width N T v (1 + B) (48 * level N T) (17 * sqrt B) 70 i (offers pol h i)).
      { intros i Hi. specialize (Hdone i Hi). unfold under_explored in Hdone. unfold indices.
        pose proof (level_gt_half N (S (epochs h)) HN ltac:(lia)).
        pose proof (level_mono N (epochs h) (S (epochs h)) ltac:(lia)).
        destruct (Nat.eqb_spec (offers pol h i) 0) as [E | E]; [rewrite E in Hdone; simpl in Hdone; lra|].
        assert (Hn : (1 <= offers pol h i)%nat) by lia.
        pose proof (ucb2_tight N B _ _ _ _ HN HB (conj Hn (offers_le_epochs pol h i))
          (average_nonneg pol h i Hn) (Hv i Hi) ltac:(lra) (Hacc i Hi Hn)) as Q. cbv zeta in Q.
        pose proof (le_width N T v (1 + B) (48 * level N T) (17 * sqrt B) 70 i (offers pol h i) _
          ltac:(lra) ltac:(lra) ltac:(lra) (conj (radius_nonneg _ _) (radius_level N T h _ Hh))). lra. }
      eapply Rle_trans; [apply (epoch_loss N F r v (indices (ucb2 N) pol h)); auto | apply over_le];
        intros i Hi; specialize (P i Hi); intros; lra.
  Qed.

  Theorem theorem4_sharp : (1 <= T)%nat ->
    let G := level N T in
    regret N F r v pol T <= 34 * sqrt (B * INR N * INR T * G) + 70 * INR N * G ^ 2 + 182 * INR N * B * G.
  Proof.
    intros HT G. pose proof (level_gt_half N T HN HT) as HG. pose proof (sqrt_ge_1 B HB).
    eapply Rle_trans;
      [apply (regret_by_width N T B F r v pol HN Hr Hv) with (6 := algorithm3_charged); auto; lra|].
    fold G in HG |- *. replace (B * INR N * INR T * G) with (B * (INR N * INR T * G)) by ring.
    rewrite (sqrt_mult_alt B) by lra. pose proof (INR_ge_1 N HN).
    assert (1 <= INR N <= INR N * B) by nra.
    assert (G <= INR N * G <= INR N * B * G) by nra. assert (INR N * B <= 2 * (INR N * B * G)) by nra.
    lra.
  Qed.

  Theorem theorem4 : (2 <= N * T)%nat ->
    let g := ln (INR N * INR T) in
    regret N F r v pol T <= 49 * sqrt (B * INR N * INR T * g) + 280 * INR N * g ^ 2 + 364 * INR N * B * g.
  Proof.
    intros HT g. pose proof (theorem4_sharp ltac:(lia)) as P. cbv zeta in P.
    destruct (level_vs_log N T HT) as (Hg & HG & Hs). specialize (Hs B ltac:(lra)).
    fold g in Hg, HG, Hs. pose proof (level_nonneg N T). set (G := level N T) in *.
    pose proof (INR_ge_1 N HN). pose proof (sqrt_pos (B * INR N * INR T * g)).
    assert (INR N * G ^ 2 <= INR N * (4 * g ^ 2)) by (apply Rmult_le_compat_l; nra).
    assert (INR N * B * G <= INR N * B * (2 * g)) by (apply Rmult_le_compat_l; nra). lra.
  Qed.
End Algorithm3.
