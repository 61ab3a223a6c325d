% csprun's solver library. Each line that starts with "% file" begins a file of that name, which replaces the standard one.
% A predicate with no body reaches csprun whole. Recent releases require its arrays to have one dimension.

% file redefinitions.mzn
include "nosets.mzn";

% file redefinitions-2.0.mzn
predicate bool_clause_reif(array [int] of var bool: p, array [int] of var bool: n, var bool: b);
predicate array_int_maximum(var int: m, array [int] of var int: x);
predicate array_int_minimum(var int: m, array [int] of var int: x);
predicate array_float_maximum(var float: m, array [int] of var float: x);
predicate array_float_minimum(var float: m, array [int] of var float: x);

% file redefinitions-2.1.mzn
predicate float_in(var float: x, float: low, float: high) = low <= x /\ x <= high;
% MiniZinc turns x != c into a gap between the two floats beside c, which would pass for c itself, rounded.
predicate float_dom(var float: x, array [int] of float: ends) =
  let {
    set of int: points = {k | k in 2..length(ends) - 1 where k mod 2 = 0 /\
      ends[k + 1] - ends[k] <= 1e-15 * abs(ends[k]) + 1e-300};
    array [int] of float: outer = [ends[k] | k in index_set(ends) where not (k in points \/ k - 1 in points)];
  } in
  exists(k in 1..length(outer) div 2)(float_in(x, outer[2 * k - 1], outer[2 * k])) /\
  forall(k in points)(float_lin_ne([1.0], [x], (ends[k] + ends[k + 1]) / 2.0));

% file fzn_all_different_int.mzn
predicate fzn_all_different_int(array [int] of var int: x);

% file fzn_alldifferent_except_0.mzn
predicate fzn_alldifferent_except_0(array [int] of var int: x);

% file fzn_all_equal_int.mzn
predicate fzn_all_equal_int(array [int] of var int: x);

% file fzn_increasing_int.mzn
predicate fzn_increasing_int(array [int] of var int: x);

% file fzn_decreasing_int.mzn
predicate fzn_decreasing_int(array [int] of var int: x);

% file fzn_strictly_increasing_int.mzn
predicate fzn_strictly_increasing_int(array [int] of var int: x);

% file fzn_strictly_decreasing_int.mzn
predicate fzn_strictly_decreasing_int(array [int] of var int: x);

% file fzn_alldifferent_except.mzn
predicate fzn_alldifferent_except(array [int] of var int: x, set of int: S);

% file fzn_lex_less_int.mzn
predicate fzn_lex_less_int(array [int] of var int: x, array [int] of var int: y);

% file fzn_lex_lesseq_int.mzn
predicate fzn_lex_lesseq_int(array [int] of var int: x, array [int] of var int: y);

% file fzn_member_int.mzn
predicate fzn_member_int(array [int] of var int: x, var int: y);

% file fzn_table_int.mzn
predicate csprun_table_int(array [int] of var int: x, array [int] of int: t);
predicate fzn_table_int(array [int] of var int: x, array [int, int] of int: t) =
  csprun_table_int(x, array1d(t));

% file fzn_table_int_reif.mzn
% A table of all the tuples, each with its truth. The standard one is wrong unless the indexes of x start at 1.
predicate fzn_table_int_reif(array [int] of var int: x, array [int, int] of int: t, var bool: b) =
  let { int: n = length(x); array [1..n] of var int: v = array1d(x); array [int] of int: cells = array1d(t) } in
  if n = 1 then
    v[1] in {cell | cell in cells} <-> b
  elseif n > 5 \/ not forall(each in v)(has_bounds(each)) then
    exists(r in 0..length(cells) div n - 1)(forall(k in 1..n)(v[k] = cells[r * n + k])) <-> b
  else
    let {
      array [0..n] of int: stride = array1d(0..n, [product(j in k + 1..n)(dom_size(v[j])) | k in 0..n]);
      array [0..stride[0] - 1, 1..n] of int: every = array2d(0..stride[0] - 1, 1..n,
        [dom(v[k])[r div stride[k] mod dom_size(v[k]) + 1] | r in 0..stride[0] - 1, k in 1..n]);
    } in
    fzn_table_int(v ++ [bool2int(b)], array2d(1..stride[0], 1..n + 1, [
      if k <= n then every[r, k]
      else bool2int(exists(i in 0..length(cells) div n - 1)(forall(j in 1..n)(cells[i * n + j] = every[r, j]))) endif
    | r in 0..stride[0] - 1, k in 1..n + 1]))
  endif;

% file fzn_lex_less_bool.mzn
predicate fzn_lex_less_bool(array [int] of var bool: x, array [int] of var bool: y);

% file fzn_lex_lesseq_bool.mzn
predicate fzn_lex_lesseq_bool(array [int] of var bool: x, array [int] of var bool: y);

% file fzn_member_bool.mzn
predicate fzn_member_bool(array [int] of var bool: x, var bool: y);

% file fzn_table_bool.mzn
predicate csprun_table_bool(array [int] of var bool: x, array [int] of bool: t);
predicate fzn_table_bool(array [int] of var bool: x, array [int, int] of bool: t) =
  csprun_table_bool(x, array1d(t));

% file fzn_value_precede_int.mzn
predicate fzn_value_precede_int(int: s, int: t, array [int] of var int: x);

% file fzn_value_precede_chain_int.mzn
predicate fzn_value_precede_chain_int(array [int] of int: c, array [int] of var int: x);

% file fzn_count_eq.mzn
predicate fzn_count_eq(array [int] of var int: x, var int: y, var int: c);

% file fzn_count_neq.mzn
predicate fzn_count_neq(array [int] of var int: x, var int: y, var int: c);

% file fzn_count_geq.mzn
predicate fzn_count_geq(array [int] of var int: x, var int: y, var int: c);

% file fzn_count_gt.mzn
predicate fzn_count_gt(array [int] of var int: x, var int: y, var int: c);

% file fzn_count_leq.mzn
predicate fzn_count_leq(array [int] of var int: x, var int: y, var int: c);

% file fzn_count_lt.mzn
predicate fzn_count_lt(array [int] of var int: x, var int: y, var int: c);

% file fzn_among.mzn
predicate fzn_among(var int: n, array [int] of var int: x, set of int: v);

% file fzn_nvalue.mzn
predicate fzn_nvalue(var int: n, array [int] of var int: x);

% file fzn_distribute.mzn
predicate fzn_distribute(array [int] of var int: card, array [int] of var int: value, array [int] of var int: base);

% file fzn_global_cardinality.mzn
predicate fzn_global_cardinality(array [int] of var int: x, array [int] of int: cover, array [int] of var int: counts);

% file fzn_global_cardinality_low_up.mzn
predicate fzn_global_cardinality_low_up(array [int] of var int: x, array [int] of int: cover, array [int] of int: low, array [int] of int: up);

% file fzn_global_cardinality_closed.mzn
predicate fzn_global_cardinality_closed(array [int] of var int: x, array [int] of int: cover, array [int] of var int: counts);

% file fzn_global_cardinality_low_up_closed.mzn
predicate fzn_global_cardinality_low_up_closed(array [int] of var int: x, array [int] of int: cover, array [int] of int: low, array [int] of int: up);

% file fzn_sliding_sum.mzn
predicate fzn_sliding_sum(int: low, int: up, int: seq, array [int] of var int: x);

% file fzn_sliding_sum_reif.mzn
% The standard one leaves its partial sums free.
predicate fzn_sliding_sum_reif(int: low, int: up, int: seq, array [int] of var int: x, var bool: b);

% file fzn_knapsack.mzn
predicate fzn_knapsack(array [int] of int: w, array [int] of int: p, array [int] of var int: x, var int: W, var int: P);

% file fzn_cumulative.mzn
predicate fzn_cumulative(array [int] of var int: s, array [int] of var int: d, array [int] of var int: r, var int: b);

% file fzn_disjunctive.mzn
predicate fzn_disjunctive(array [int] of var int: s, array [int] of var int: d);

% file fzn_disjunctive_strict.mzn
predicate fzn_disjunctive_strict(array [int] of var int: s, array [int] of var int: d);

% file csprun_start.mzn
% deopt has no value for a task that is known to be absent.
function var int: csprun_start(var opt int: s) = if ub(occurs(s)) > 0 then deopt(s) else 0 endif;

% file fzn_cumulative_opt.mzn
% A task that is absent has no height.
include "csprun_start.mzn";
include "fzn_cumulative.mzn";
predicate fzn_cumulative_opt(array [int] of var opt int: s, array [int] of var int: d, array [int] of var int: r, var int: b) =
  b >= 0 /\ fzn_cumulative([csprun_start(start) | start in s], array1d(d), [occurs(s[i]) * r[i] | i in index_set(s)], b);

% file fzn_disjunctive_opt.mzn
include "fzn_cumulative_opt.mzn";
predicate fzn_disjunctive_opt(array [int] of var opt int: s, array [int] of var int: d) =
  if length(s) > 1 then fzn_cumulative_opt(array1d(s), array1d(d), [1 | start in s], 1) endif;

% file fzn_disjunctive_strict_opt.mzn
% Only here may a task of no length not lie within another.
include "fzn_disjunctive_opt.mzn";
predicate fzn_disjunctive_strict_opt(array [int] of var opt int: s, array [int] of var int: d) =
  forall(each in d)(each >= 0) /\ fzn_disjunctive_opt(s, d) /\
  forall(i, j in index_set(s) where i < j /\ min(lb(d[i]), lb(d[j])) <= 0)(
    absent(s[i]) \/ absent(s[j]) \/
    csprun_start(s[i]) + d[i] <= csprun_start(s[j]) \/ csprun_start(s[j]) + d[j] <= csprun_start(s[i]));

% file fzn_alternative.mzn
% The task is the one that is chosen, or none if that is 0.
include "csprun_start.mzn";
predicate fzn_alternative(var opt int: s0, var int: d0, array [int] of var opt int: s, array [int] of var int: d) =
  let {
    set of int: choices = 0..length(s);
    array [choices] of var opt int: starts = array1d(choices, [s0] ++ array1d(s));
    var choices: chosen;
  } in
  (chosen = 0 <-> absent(s0)) /\ forall(k in 1..length(s))(chosen = k <-> occurs(starts[k])) /\
  csprun_start(s0) = array1d(choices, [csprun_start(start) | start in starts])[chosen] /\
  d0 = array1d(choices, [0] ++ array1d(d))[chosen];

% file fzn_alternative_reif.mzn
% The standard one is false where no task occurs.
include "csprun_start.mzn";
predicate fzn_alternative_reif(var opt int: s0, var int: d0, array [int] of var opt int: s, array [int] of var int: d, var bool: b) =
  b <-> (
    sum(i in index_set(s))(occurs(s[i])) = occurs(s0) /\ (absent(s0) -> d0 = 0) /\
    forall(i in index_set(s))(occurs(s[i]) -> csprun_start(s0) = csprun_start(s[i]) /\ d0 = d[i])
  );

% file fzn_diffn.mzn
predicate fzn_diffn(array [int] of var int: x, array [int] of var int: y, array [int] of var int: dx, array [int] of var int: dy);

% file fzn_diffn_nonstrict.mzn
predicate fzn_diffn_nonstrict(array [int] of var int: x, array [int] of var int: y, array [int] of var int: dx, array [int] of var int: dy);

% file csprun_diffn_k.mzn
predicate csprun_diffn_k(array [int] of var int: origins, array [int] of var int: sizes, int: k, bool: strict);

% file fzn_diffn_k.mzn
include "csprun_diffn_k.mzn";
predicate fzn_diffn_k(array [int, int] of var int: p, array [int, int] of var int: s) =
  if length(p) = 0 then true else csprun_diffn_k(array1d(p), array1d(s), card(index_set_2of2(p)), true) endif;

% file fzn_diffn_nonstrict_k.mzn
include "csprun_diffn_k.mzn";
predicate fzn_diffn_nonstrict_k(array [int, int] of var int: p, array [int, int] of var int: s) =
  if length(p) = 0 then true else csprun_diffn_k(array1d(p), array1d(s), card(index_set_2of2(p)), false) endif;

% file fzn_bin_packing.mzn
predicate fzn_bin_packing(int: c, array [int] of var int: bin, array [int] of int: w);

% file fzn_regular.mzn
predicate csprun_regular(array [int] of var int: x, int: Q, int: S, array [int] of int: d, int: q0, set of int: F);
predicate fzn_regular(array [int] of var int: x, int: Q, int: S, array [int, int] of int: d, int: q0, set of int: F) =
  csprun_regular(x, Q, S, array1d(d), q0, F);

% file fzn_regular_set.mzn
predicate csprun_regular_set(array [int] of var int: x, int: Q, set of int: S, array [int] of int: d, int: q0, set of int: F);
predicate fzn_regular_set(array [int] of var int: x, int: Q, set of int: S, array [int, int] of int: d, int: q0, set of int: F) =
  csprun_regular_set(x, Q, S, array1d(d), q0, F);
% MiniZinc declares this former name wherever the file is replaced.
predicate fzn_regular(array [int] of var int: x, int: Q, set of int: S, array [int, int] of int: d, int: q0, set of int: F) =
  csprun_regular_set(x, Q, S, array1d(d), q0, F);

% file fzn_regular_reif.mzn
% The standard one takes a value outside the alphabet for a failure, where it only makes the constraint false.
predicate csprun_regular_reif(array [int] of var int: x, int: Q, int: S, array [int] of int: d, int: q0, set of int: F, var bool: b);
predicate fzn_regular_reif(array [int] of var int: x, int: Q, int: S, array [int, int] of int: d, int: q0, set of int: F, var bool: b) =
  csprun_regular_reif(x, Q, S, array1d(d), q0, F, b);

% file fzn_regular_set_reif.mzn
predicate csprun_regular_set_reif(array [int] of var int: x, int: Q, set of int: S, array [int] of int: d, int: q0, set of int: F, var bool: b);
predicate fzn_regular_set_reif(array [int] of var int: x, int: Q, set of int: S, array [int, int] of int: d, int: q0, set of int: F, var bool: b) =
  csprun_regular_set_reif(x, Q, S, array1d(d), q0, F, b);
predicate fzn_regular_reif(array [int] of var int: x, int: Q, set of int: S, array [int, int] of int: d, int: q0, set of int: F, var bool: b) =
  csprun_regular_set_reif(x, Q, S, array1d(d), q0, F, b);

% file fzn_regular_nfa.mzn
predicate csprun_regular_nfa(array [int] of var int: x, int: Q, int: S, array [int] of set of int: d, int: q0, set of int: F);
predicate fzn_regular_nfa(array [int] of var int: x, int: Q, int: S, array [int, int] of set of int: d, int: q0, set of int: F) =
  csprun_regular_nfa(x, Q, S, array1d(d), q0, F);

% file fzn_mdd.mzn
predicate fzn_mdd(array [int] of var int: x, int: N, array [int] of int: level, int: E,
  array [int] of int: from, array [int] of set of int: label, array [int] of int: to);

% file fzn_mdd_nondet.mzn
predicate fzn_mdd_nondet(array [int] of var int: x, int: N, array [int] of int: level, int: E,
  array [int] of int: from, array [int] of set of int: label, array [int] of int: to);

% file fzn_mdd_nondet_reif.mzn
% The standard one fails where it should be false.
predicate fzn_mdd_nondet_reif(array [int] of var int: x, int: N, array [int] of int: level, int: E,
  array [int] of int: from, array [int] of set of int: label, array [int] of int: to, var bool: b);

% file fzn_circuit.mzn
predicate csprun_circuit(array [int] of var int: x, int: x_start);
predicate fzn_circuit(array [int] of var int: x) =
  csprun_circuit(x, if length(x) = 0 then 1 else min(index_set(x)) endif);

% file fzn_subcircuit.mzn
predicate csprun_subcircuit(array [int] of var int: x, int: x_start);
predicate fzn_subcircuit(array [int] of var int: x) =
  csprun_subcircuit(x, if length(x) = 0 then 1 else min(index_set(x)) endif);

% file fzn_inverse.mzn
predicate csprun_inverse(array [int] of var int: f, array [int] of var int: g, int: f_start, int: g_start);
predicate fzn_inverse(array [int] of var int: f, array [int] of var int: g) =
  csprun_inverse(f, g, if length(f) = 0 then 1 else min(index_set(f)) endif,
    if length(g) = 0 then 1 else min(index_set(g)) endif);

% file fzn_bin_packing_capa.mzn
predicate csprun_bin_packing_capa(array [int] of int: c, array [int] of var int: bin, array [int] of int: w, int: c_start);
predicate fzn_bin_packing_capa(array [int] of int: c, array [int] of var int: bin, array [int] of int: w) =
  csprun_bin_packing_capa(c, bin, w, if length(c) = 0 then 1 else min(index_set(c)) endif);

% file fzn_bin_packing_load.mzn
predicate csprun_bin_packing_load(array [int] of var int: l, array [int] of var int: bin, array [int] of int: w, int: l_start);
predicate fzn_bin_packing_load(array [int] of var int: l, array [int] of var int: bin, array [int] of int: w) =
  csprun_bin_packing_load(l, bin, w, if length(l) = 0 then 1 else min(index_set(l)) endif);

% file fzn_arg_max_int.mzn
predicate csprun_maximum_arg_int(array [int] of var int: x, var int: z, int: x_start);
predicate fzn_maximum_arg_int(array [int] of var int: x, var int: z) =
  csprun_maximum_arg_int(x, z, if length(x) = 0 then 1 else min(index_set(x)) endif);

% file fzn_arg_min_int.mzn
predicate csprun_minimum_arg_int(array [int] of var int: x, var int: z, int: x_start);
predicate fzn_minimum_arg_int(array [int] of var int: x, var int: z) =
  csprun_minimum_arg_int(x, z, if length(x) = 0 then 1 else min(index_set(x)) endif);
