"""The sizes at which lowering turns from one propagator to another. None of them changes an answer."""

from typing import NamedTuple


class Thresholds(NamedTuple):
    """Each is the most for which the first choice still holds."""

    # Domains
    bits: int = 1 << 14  # values of a bit set. A wider domain keeps only its bounds, unless its values are needed,
    short_intervals: int = 4  # or its intervals are on average this short

    # Tables
    matrix_pairs: int = 1 << 26  # in a bit matrix
    complemented_tuples: int = 1 << 18  # in the product, for conflicts to be turned into supports
    index_bytes: int = 128 << 20  # of Compact-Table's supports. Beyond, STR2+ takes over
    unshared_cells: int = 2000  # of a table that is always copied for other domains
    copied_cells: int = 1 << 20  # in all the copies of a larger one
    hybrid_cells: int = 1 << 20  # of the starred table that a hybrid one stands for

    # Expressions that become tables, by the product of their domains
    tabulated_pairs: int = 1 << 20
    tabulated_tuples: int = 1 << 16
    ordered_pairs: int = 1 << 14  # of an inequality, which loses nothing as a sum
    mapped_pairs: int = 1 << 20  # of a value and its image
    equated_pairs: int = 1 << 14  # of a FlatZinc equation or disequation
    reified_values: int = 16  # of each of two variables whose equality is reified
    tabulation_work: int = 400_000_000  # evaluations of an operator, in all the tables

    # Formulas that stay whole under `--rewriting`
    whole_pairs: int = 1 << 14
    whole_tuples: int = 1 << 12
    splitting_work: int = 400_000  # in all the others: 1 for each operand, and 5 for each helper

    # Global constraints
    short_sum: int = 10  # terms of a sum that is added up afresh at each call
    matching_bits: int = 1 << 28  # variables × values, for allDifferent to keep a matching
    edge_finding_tasks: int = 300  # for the rules that take quadratic time
    choosing_boxes: int = 120  # for each pair to have a helper that says how they lie
    paired_boxes: int = 600  # for each pair to have a propagator, under `--rewriting`
    decomposed_packing: int = 5000  # items × bins, for each such pair to have a helper, under `--rewriting`


CURRENT = Thresholds()  # the tests lower them, so that small networks take the paths of large ones
