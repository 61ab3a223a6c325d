from csprun.engine.kernel.native cimport Cell, Word

# It is open to the indexes in `mask`, which are of one word of the layer's variable.
cdef struct Edge:
    Word mask
    Cell word
    Cell ends[2]  # its source and its target
