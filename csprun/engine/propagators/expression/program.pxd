cimport cython
from csprun.engine.kernel.memory cimport Arena
from csprun.engine.kernel.native cimport Int, Ints

cpdef enum Op:
    CONSTANT, VARIABLE, ADD, SUB, ABS, MUL, DIV, MOD, POW, MIN, MAX, LE, EQ, IN, AND, OR, IF_ELSE

cdef enum:
    BATCH = 128

cdef struct Node:
    Op op
    Int count           # of children
    Node** children
    Int number          # CONSTANT: itself. VARIABLE: its position. LE: k, in a + k <= b. IN: how many intervals
    Ints starts, ends   # IN: the intervals
    Int floor, ceiling  # bounds that always hold
    Int low, high       # bounds under the current domains; low > high where it has no value
    Int least, most     # the bounds that an explanation needs of it
    Ints column         # its value on each tuple of a batch

cdef Int power(Int base, Int exponent)

@cython.final
cdef class Program:
    cdef Arena arena, columns
    cdef Node* nodes
    cdef Node* root
    cdef readonly Int count, arity
    cdef readonly bint partial
    cdef Ints inputs, picks, cursor
    cdef Int batch(self, Ints* values, Ints sizes, Int remaining)
    cdef void _evaluate(self, Node* node, Int n)
