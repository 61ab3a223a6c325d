from csprun.engine.kernel.domains cimport Domains
from csprun.engine.kernel.native cimport Int, Ints
from csprun.engine.propagators.expression.program cimport Node

cdef void estimate(Node* node, Domains domains, Ints scope) noexcept
cdef bint require(Node* node, Int low, Int high, Domains domains, Ints scope) except? False
