# Why the loop has returned.
cpdef enum Outcome:
    SOLUTION   # it can go on
    EXHAUSTED  # nothing is left of the run's tree
    STOPPED    # by the cutoff, or by the assumptions
