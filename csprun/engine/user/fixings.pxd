from csprun.engine.user.reading cimport Reading

cdef int report_fixings(Reading state) except -1
