(** Lists of products, and the stable sort. *)
From Coq Require Import Classical_Prop.
From Coq Require Export Permutation Sorted.
From MNL Require Export Revenue Calls.

Lemma decide_spec P : reflect P (decide P).
Proof. unfold decide. destruct ClassicalDedekindReals.sig_not_dec; constructor; [now apply NNPP | easy]. Qed.

Lemma decide_true P : decide P = true <-> P.
Proof. now destruct (decide_spec P). Qed.

Lemma decide_false P : ~ P -> negb (decide P) = true.
Proof. now destruct (decide_spec P). Qed.

Lemma decide_iff P Q : (P <-> Q) -> decide P = decide Q.
Proof. intros H. apply eq_true_iff_eq. now rewrite !decide_true. Qed.

Lemma in_members N A i : In i (members N A) <-> (i < N)%nat /\ A i = true.
Proof. rewrite filter_In, in_seq. intuition lia. Qed.

Lemma in_set_of l i : set_of l i = true <-> In i l.
Proof.
  unfold set_of. rewrite existsb_exists. split; [intros (j & H & E); apply Nat.eqb_eq in E; now subst|].
  exists i. now rewrite Nat.eqb_refl.
Qed.

Lemma has_product l i : has_int (Z.of_nat i) (map (fun i => int i) l) = true <-> In i l.
Proof. induction l as [|j l IH]; simpl; [easy|]. rewrite orb_true_iff, Z.eqb_eq, <- IH. intuition lia. Qed.

Lemma has_member N A i : (i < N)%nat -> has_int (Z.of_nat i) (map (fun i => int i) (members N A)) = A i.
Proof. intros. apply eq_true_iff_eq. rewrite has_product, in_members. tauto. Qed.

Lemma members_distinct N A : distinct_products N (members N A).
Proof. split; [apply NoDup_filter, seq_NoDup | now intros i H%in_members]. Qed.

Lemma NoDup_parts {A} (l m : list A) : NoDup (l ++ m) -> NoDup l /\ NoDup m.
Proof.
  induction l; simpl; [split; [constructor | easy]|]. inversion_clear 1 as [|? ? Ha D]. destruct (IHl D).
  split; [constructor|]; auto using in_or_app.
Qed.

Lemma distinct_prefix N l m : distinct_products N (l ++ m) -> distinct_products N l.
Proof. intros [D B]. split; [apply (NoDup_parts _ _ D) | auto using in_or_app]. Qed.

Lemma distinct_without N l i m : distinct_products N (l ++ i :: m) -> distinct_products N (l ++ m).
Proof.
  intros [D B]. split; [now apply NoDup_remove_1 in D|]. intros j. specialize (B j). rewrite in_app_iff in *. simpl in B. tauto.
Qed.

Lemma moved {A} (l : list A) x m : l ++ x :: m = (l ++ [x]) ++ m.
Proof. now rewrite <- app_assoc. Qed.

Lemma members_agree N A Q : agree N A Q -> members N A = members N Q.
Proof. intros H. apply filter_ext_in. intros i Hi. apply in_seq in Hi. apply H. lia. Qed.

Lemma set_of_members N A : agree N (set_of (members N A)) A.
Proof. intros i Hi. apply eq_true_iff_eq. rewrite in_set_of, in_members. tauto. Qed.

Lemma family_agree N F A Q : family N F -> agree N A Q -> F A = F Q.
Proof. intros [_ HF] H. apply eq_true_iff_eq. split; intros E; apply (HF _ _ E); intros i Hi; now rewrite (H i Hi). Qed.

Lemma optimal_agree N F r v A Q : family N F -> agree N A Q -> optimal N F r v A -> optimal N F r v Q.
Proof. intros HF H. unfold optimal. now rewrite (family_agree N F A Q HF H), (revenue_ext N r v Q A H). Qed.

Lemma over_agree N A Q f : agree N A Q -> over N A f = over N Q f.
Proof. intros H. apply sum_ext. intros i Hi. now rewrite H. Qed.

Lemma total_members N A f : total_of (map (fun i => Real (f i)) (members N A)) = over N A f.
Proof.
  assert (E : forall xs ys, total_of (xs ++ ys) = total_of xs + total_of ys)
    by (unfold total_of; induction xs; intros; simpl; rewrite ?IHxs; lra).
  induction N; [easy|]. rewrite seq_S, filter_app, map_app, E, IHN. unfold over, total_of. simpl. destruct (A N); simpl; lra.
Qed.

Lemma size_members N A : size N A = INR (length (members N A)).
Proof. unfold size. rewrite <- total_members. induction (members N A); [easy|]. cbn [length]. rewrite S_INR, <- IHl. unfold total_of. simpl. lra. Qed.

Lemma members_set_of N l : distinct_products N l -> Permutation (members N (set_of l)) l.
Proof. intros [D H]. apply NoDup_Permutation; auto using NoDup_filter, seq_NoDup. intros i. rewrite in_members, in_set_of. intuition. Qed.

Lemma nth_map {A} (f : A -> value) l d i : (i < length l)%nat -> nth i (map f l) Error = f (nth i l d).
Proof. intros. rewrite (nth_indep _ _ (f d)) by now rewrite map_length. apply map_nth. Qed.

Lemma nth_table (f : nat -> value) N i : (i < N)%nat -> nth i (map f (seq 0 N)) Error = f i.
Proof. intros. now rewrite (nth_map _ _ O), seq_nth by (rewrite ?seq_length; auto). Qed.

Lemma by_position {A} (l : list A) d : map (fun i => nth i l d) (seq 0 (length l)) = l.
Proof. induction l; simpl; auto. now rewrite <- seq_shift, map_map, IHl. Qed.

Lemma table_ext k N (f g : nat -> value) : (forall i, (i < N)%nat -> f i = g i) -> Seq k (map f (seq 0 N)) = Seq k (map g (seq 0 N)).
Proof. intros H. f_equal. apply map_ext_in. intros i Hi. apply in_seq in Hi. apply H. lia. Qed.

(** * Sorting *)

Lemma insert_perm {A} key (x : A) l : Permutation (insert key x l) (x :: l).
Proof. induction l; simpl; auto. destruct decide; auto. rewrite IHl. apply perm_swap. Qed.

Lemma sort_perm {A} key (l : list A) : Permutation (sort_by key l) l.
Proof. induction l; simpl; auto. rewrite insert_perm. auto. Qed.

Lemma in_sort {A} key (l : list A) x : In x (sort_by key l) <-> In x l.
Proof. split; apply Permutation_in; [|symmetry]; apply sort_perm. Qed.

Lemma sort_map {A B} key (f : A -> B) l : sort_by key (map f l) = map f (sort_by (fun x => key (f x)) l).
Proof.
  induction l; simpl; auto. rewrite IHl. clear IHl. induction (sort_by _ l) as [|y m IH]; simpl; auto.
  destruct decide; simpl; congruence.
Qed.

Lemma sort_ext {A} key key' (l : list A) : (forall x, In x l -> key x = key' x) -> sort_by key l = sort_by key' l.
Proof.
  induction l; simpl; intros H; auto. rewrite IHl by auto. clear IHl.
  assert (E : forall x, In x (sort_by key' l) -> key x = key' x) by (intros x Hx; apply in_sort in Hx; auto).
  induction (sort_by key' l) as [|y m IH]; simpl in *; auto. rewrite IH, (E y), (H a); auto.
Qed.

(** The keys rise, and a tie keeps any order that the list had. *)
Lemma sort_sorted {A} key (before : A -> A -> Prop) l : StronglySorted before l ->
  StronglySorted (fun x y => key x < key y \/ key x = key y /\ before x y) (sort_by key l).
Proof.
  induction 1 as [|x l _ IH H]; simpl; [constructor|]. rewrite <- (sort_perm key l) in H.
  induction IH as [|y m S IH Hy]; simpl; [repeat constructor|]. inversion_clear H as [|? ? Hxy Hm].
  destruct (decide_spec (key y < key x)) as [E | E]; constructor; auto.
  - rewrite insert_perm. auto.
  - now constructor.
  - rewrite Forall_forall in *. intros z Hz.
    assert (key x <= key z /\ before x z) as [[|] ?]; auto. destruct Hz as [<- | Hz]; split; auto; [|specialize (Hy z Hz)]; lra.
Qed.

Lemma sort_rises {A} key (l : list A) : StronglySorted (fun x y => key x <= key y) (sort_by key l).
Proof.
  assert (T : StronglySorted (fun _ _ => True) l) by (induction l; constructor; auto; now apply Forall_forall).
  induction (sort_sorted key _ _ T) as [|x m _ IH H]; constructor; auto. revert H. apply Forall_impl. intros. lra.
Qed.

Lemma seq_sorted n : forall a, StronglySorted lt (seq a n).
Proof. induction n; constructor; auto. apply Forall_forall. intros i Hi. apply in_seq in Hi. lia. Qed.

Lemma filter_sorted {A} (P : A -> A -> Prop) f l : StronglySorted P l -> StronglySorted P (filter f l).
Proof.
  induction 1 as [|x l _ IH H]; simpl; [constructor|]. destruct (f x); auto. constructor; auto.
  rewrite Forall_forall in *. intros y Hy. apply filter_In in Hy. now apply H.
Qed.

Lemma sorted_split {A} (P : A -> A -> Prop) l x m : StronglySorted P (l ++ x :: m) ->
  (forall y, In y l -> P y x) /\ forall y, In y m -> P x y.
Proof.
  induction l; simpl; inversion_clear 1 as [|? ? S H']; rewrite Forall_forall in H'; [tauto|].
  destruct (IHl S). split; auto. intros y [<- | ?]; auto using in_elt.
Qed.

Lemma sort_products N l : distinct_products N l ->
  sort_by real (map (fun i => int i) l) = map (fun i => int i) (members N (set_of l)).
Proof.
  intros D. rewrite sort_map. f_equal. set (key i := real (int i)).
  pose proof (sort_rises key l) as T. pose proof (filter_sorted lt (set_of l) _ (seq_sorted N 0)) as S.
  pose proof (members_set_of N l D) as P. rewrite <- (sort_perm key l) in P at 2.
  revert P S. generalize (members N (set_of l)).
  induction T as [|x m _ IH Hx]; intros q P S; [symmetry; now apply Permutation_nil|].
  destruct S as [|y q S Hy]; [now apply Permutation_nil in P|]. rewrite Forall_forall in *.
  assert (x = y); [|subst; f_equal; eauto using Permutation_cons_inv].
  destruct (Permutation_in y P (in_eq _ _)) as [|Y], (Permutation_in x (Permutation_sym P) (in_eq _ _)) as [|X]; auto.
  apply Hx in Y. apply Hy, lt_INR in X. unfold key in Y. simpl in Y. rewrite <- !INR_IZR_INZ in Y. lra.
Qed.

Lemma ranking_map key f (l : list nat) : ranking key (map f l) =
  map (fun i => int i) (sort_by (fun i => key (f (nth i l O))) (seq 0 (length l))).
Proof. unfold ranking. rewrite map_length. f_equal. apply sort_ext. intros i Hi. apply in_seq in Hi. now rewrite (nth_map _ _ O). Qed.

Lemma ranking_table key f N : ranking key (map f (seq 0 N)) = map (fun i => int i) (sort_by (fun i => key (f i)) (seq 0 N)).
Proof. rewrite ranking_map, seq_length. f_equal. apply sort_ext. intros i Hi. apply in_seq in Hi. now rewrite seq_nth. Qed.

(** * Filling an offer greedily *)

Fixpoint picks (F : assortment -> bool) (taken l : list nat) : list nat :=
  match l with [] => [] | i :: m => if F (set_of (taken ++ [i])) then i :: picks F (taken ++ [i]) m else picks F taken m end.

Lemma masked_greedy F l : forall t, masked (map (fun i => int i) l) (map Bool (greedy F t l)) = map (fun i => int i) (picks F t l).
Proof. unfold masked. induction l; intros t; simpl; auto. destruct F; simpl; now rewrite IHl. Qed.

Lemma picks_in F l i : forall t, In i (picks F t l) -> In i l.
Proof. induction l; intros t; simpl; auto. destruct F; simpl; intuition eauto. Qed.

Lemma picks_distinct N F l t : distinct_products N l -> distinct_products N (picks F t l).
Proof.
  intros [D B]. split; [clear B | eauto using picks_in]. revert t.
  induction D; intros t; simpl; [constructor|]. destruct F; auto. constructor; eauto using picks_in.
Qed.

Lemma picks_fit F l : forall t, F (set_of t) = true -> F (set_of (t ++ picks F t l)) = true.
Proof.
  induction l; intros t H; simpl; [now rewrite app_nil_r|]. destruct (F (set_of (t ++ [a]))) eqn:E; auto.
  apply IHl in E. now rewrite <- app_assoc in E.
Qed.
