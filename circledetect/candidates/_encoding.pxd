# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False

from circledetect.candidates._geometry cimport index_of
from circledetect.edges._threads cimport Task
from circledetect.edges._view cimport EdgeView

cdef enum:
    TRIPLES_PER_BATCH = 48


cdef class TripleTask(Task):
    cdef EdgeView edges
    cdef const double[:, :] triples
    cdef const double[:, ::1] given
    cdef double[:, ::1] out

    cdef over(self, EdgeView edges, triples, given, out)


cdef inline void indices_of(TripleTask task, Py_ssize_t row, int* at) noexcept nogil:
    cdef int k
    for k in range(3):
        at[k] = index_of(task.triples[row, k], task.edges.points.shape[0])
