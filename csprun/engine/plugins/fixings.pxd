from csprun.engine.plugins.reading cimport Reading

cdef int report_fixings(Reading state) except -1
