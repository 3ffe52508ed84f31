# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False

from circledetect.edges._threads cimport Task
from circledetect.edges._view cimport EdgeView


cdef class TripleTask(Task):
    cdef EdgeView edges
    cdef const double[:, :] triples
    cdef const double[:, ::1] given
    cdef double[:, ::1] out
    cdef int* order

    cdef over(self, EdgeView edges, triples, given, out)
    cdef void fill(self, Py_ssize_t row, const int* at) noexcept nogil
