(** Two tools: an inequality from the sign of a derivative, and the limit of a linear recurrence. *)
From MNL Require Export Sums.

Lemma grows (f f' : R -> R) a b : a <= b ->
  (forall x, a <= x <= b -> derivable_pt_lim f x (f' x)) -> (forall x, a < x < b -> 0 <= f' x) -> f a <= f b.
Proof.
  intros [Hab | ->] D H; [|lra]. destruct (MVT_cor2 f f' a b Hab D) as (c & E & Hc). specialize (H c Hc). nra.
Qed.

Section Rules.
  Variables (f g : R -> R) (x a b : R).
  Hypotheses (Hf : derivable_pt_lim f x a) (Hg : derivable_pt_lim g x b).
  Definition d_plus : derivable_pt_lim (fun y => f y + g y) x (a + b) := derivable_pt_lim_plus f g x a b Hf Hg.
  Definition d_minus : derivable_pt_lim (fun y => f y - g y) x (a - b) := derivable_pt_lim_minus f g x a b Hf Hg.
  Definition d_mult : derivable_pt_lim (fun y => f y * g y) x (a * g x + f x * b) := derivable_pt_lim_mult f g x a b Hf Hg.
  Definition d_div : g x <> 0 -> derivable_pt_lim (fun y => f y / g y) x ((a * g x - b * f x) / (g x * g x)) :=
    derivable_pt_lim_div f g x a b Hf Hg.
  Definition d_ln (H : 0 < f x) : derivable_pt_lim (fun y => ln (f y)) x (/ f x * a) :=
    derivable_pt_lim_comp f ln x a _ Hf (derivable_pt_lim_ln _ H).
End Rules.

Lemma d_equal f x a b : derivable_pt_lim f x a -> a = b -> derivable_pt_lim f x b.
Proof. now intros H <-. Qed.

(** Differentiates an explicit expression, and compares the result with the one that is claimed. *)
Ltac differentiate :=
  eapply d_equal; [repeat lazymatch goal with
    | |- derivable_pt_lim (fun _ => ?c) _ _ => apply (derivable_pt_lim_const c)
    | |- derivable_pt_lim (fun y => y) _ _ => apply derivable_pt_lim_id
    | |- derivable_pt_lim (fun y => @?f y + @?g y) _ _ => apply (d_plus f g)
    | |- derivable_pt_lim (fun y => @?f y - @?g y) _ _ => apply (d_minus f g)
    | |- derivable_pt_lim (fun y => @?f y * @?g y) _ _ => apply (d_mult f g)
    | |- derivable_pt_lim (fun y => @?f y / @?g y) _ _ => apply (d_div f g)
    | |- derivable_pt_lim (fun y => ln (@?f y)) _ _ => apply (d_ln f)
    end; cbv beta; nra | cbv beta; field; repeat split; lra].

(** A sequence that is within c q^t of its limit. *)
Lemma geometric_limit (x : nat -> R) L c q : 0 <= q < 1 -> (forall t, Rabs (x t - L) <= c * q ^ t) -> Un_cv x L.
Proof.
  intros Hq H eps He. assert (Hc : 0 <= c) by (specialize (H O); pose proof (Rabs_pos (x O - L)); simpl in H; lra).
  destruct (pow_lt_1_zero q ltac:(rewrite Rabs_pos_eq; lra) (eps / (c + 1)) ltac:(apply Rdiv_lt_0_compat; lra)) as [n Hn].
  exists n. intros t Ht. specialize (Hn t Ht). specialize (H t). pose proof (pow_le q t (proj1 Hq)).
  rewrite Rabs_pos_eq in Hn by auto. assert (eps / (c + 1) * (c + 1) = eps) by (field; lra). unfold R_dist. nra.
Qed.

(** The recurrence x' = q x + (1 - q) L, started at 0. *)
Lemma recurrence (x : nat -> R) q L : x O = 0 -> (forall t, x (S t) = q * x t + (1 - q) * L) ->
  forall t, x t = L - L * q ^ t.
Proof. intros H0 H. induction t; [|rewrite H, IHt]; simpl; lra. Qed.

Lemma recurrence_limit (x : nat -> R) q L : 0 <= q < 1 -> x O = 0 ->
  (forall t, x (S t) = q * x t + (1 - q) * L) -> Un_cv x L.
Proof.
  intros Hq H0 H. apply (geometric_limit x L (Rabs L) q Hq). intros t. rewrite (recurrence x q L H0 H).
  replace (_ - L) with (- (L * q ^ t)) by ring. rewrite Rabs_Ropp, Rabs_mult, (Rabs_pos_eq (q ^ t)); [lra|].
  now apply pow_le.
Qed.
