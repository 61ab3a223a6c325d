from csprun.engine.kernel.native cimport Int

cdef struct Row:
    Int low, high, total
    double weight  # of a unit of violation
    double step    # by which the weight rises
    Int place      # among the violated rows, or -1

cdef struct Entry:
    Int row, factor
