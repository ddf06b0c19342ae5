(** The scale, the two bounds and the mean. *)
From MNL Require Export Widths Evaluation.

Section Formulas.
  Context {world : World}.

  (** About [py_confidence_scale]. *)
  Lemma scale_rule N z c : (1 <= N)%nat -> (0 <= z)%Z -> 0 <= c ->
    py_confidence_scale [int N; Int z; Real c] = Real (c * ln (sqrt (INR N) * IZR z + 1)).
  Proof. intros. etransitivity; [evaluate|]. f_equal; alike. Qed.

  Lemma default_scale_rule N l : (1 <= N)%nat -> py_default_scale@[int N; int l] = Real (48 * level N l).
  Proof. (* The default of [py_confidence_scale] is 48. *) intros. etransitivity; [evaluate|]. f_equal; unfold level; alike. Qed.

  Definition formula_10 x n s := x + sqrt (x * (s / n)) + s / n.
  Definition formula_45 x n s := x + Rmax (sqrt x) x * sqrt (s / n) + s / n.

  Lemma upper_bound_rule N x n s : (forall i, 0 <= x i) -> (forall i, 0 < IZR (n i)) -> 0 <= s ->
    py_upper_bound [vector Array N x; Seq Array (map (fun i => Int (n i)) (seq 0 N)); Real s] =
    vector Array N (fun i => formula_10 (x i) (IZR (n i)) s).
  Proof. intros. etransitivity; [evaluate|]. apply table_ext. intros. unfold formula_10. f_equal; alike. Qed.

  Lemma general_upper_bound_rule N x n s : (forall i, 0 <= x i) -> (forall i, 0 < IZR (n i)) -> 0 <= s ->
    py_general_upper_bound [vector Array N x; Seq Array (map (fun i => Int (n i)) (seq 0 N)); Real s] =
    vector Array N (fun i => formula_45 (x i) (IZR (n i)) s).
  Proof. intros. etransitivity; [evaluate|]. apply table_ext. intros. unfold formula_45. f_equal; alike. Qed.

  Lemma means_rule N e n s : e "epochs_offered"%string = wholes N n -> e "purchases"%string = wholes N s ->
    py_Estimates_means [Object "Estimates" e] = vector Array N (fun i => INR (s i) / IZR (Z.max (Z.of_nat (n i)) 1)).
  Proof. intros. etransitivity; [evaluate|]. apply table_ext. intros. do 3 f_equal; lia. Qed.
End Formulas.
