# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False

cimport cython


@cython.final
cdef class Groups:
    cdef int[:, ::1] memory
    cdef int count
    cdef int* rows  # group by group, and within each in rising order
    cdef int* starts  # of each group in ``rows``, and then the end
