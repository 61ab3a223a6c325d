from csprun.engine.kernel.domains cimport Domains
from csprun.engine.kernel.events cimport Events
from csprun.engine.kernel.native cimport Cells, Int, Word, Words
from csprun.engine.kernel.vectors cimport Vector

cdef enum:
    MOST_LANES = 64

# For each value of a variable, one row with its supports in up to 64 words of its neighbours.
cdef struct Lanes:
    Vector* rows
    Int vectors        # in a row
    Int count          # of lanes
    Int lane_bytes     # 1, 2, 4 or 8
    Words* targets     # the word of a domain that each lane stands for; then an empty one, up to a multiple of four
    Cells constraints  # of each lane, if no neighbour has several words; else NULL

ctypedef Word (*Support)(Lanes* lanes, Words values, Int words, Vector* united) noexcept
ctypedef Int (*Narrow)(Lanes* lanes, Domains domains, Events events, Int y) except -2
