# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False
"""What circles that overlap say about each other."""

from libc.math cimport INFINITY, fabs, hypot

import numpy as np

# The distinctiveness threshold. Two circles are alike when their rims are nowhere further apart
# than this share of the radius. The lesser is then dropped, unless it is sure by itself, or is a
# separate ring: clear of the other all round.
cdef double SIMILAR = 0.5
cdef double SURE = 6
cdef double CROSSING = 0.6
cdef double MIN_RING_WIDTH = 1.5


cdef inline double discount(
    const double* circle, const double* better, double inside
) noexcept nogil:
    cdef double apart = hypot(circle[0] - better[0], circle[1] - better[1])
    cdef double growth = circle[2] - better[2]
    if apart + fabs(growth) < SIMILAR * max(circle[2], better[2]):
        if apart + MIN_RING_WIDTH > CROSSING * fabs(growth) and circle[3] < SURE:
            return INFINITY
    return inside if apart + growth < MIN_RING_WIDTH else 0


def discounts(const double[:, ::1] circles, double inside):
    """The evidence that each circle (rows of x, y, r, evidence, ...) loses to an earlier one.

    A repeat loses all, and a circle inside another loses ``inside``.
    """
    result = np.zeros(circles.shape[0])
    cdef double[::1] lost = result
    by_x = np.argsort(np.asarray(circles)[:, 0])
    cdef const Py_ssize_t[::1] order = by_x, position = np.argsort(by_x)
    cdef Py_ssize_t i, j, k, way
    with nogil:
        for i in range(circles.shape[0]):
            if lost[i] == INFINITY:
                continue
            for way in range(-1, 2, 2):
                k = position[i] + way
                while 0 <= k < order.shape[0]:
                    j = order[k]
                    if fabs(circles[j, 0] - circles[i, 0]) > circles[i, 2]:
                        break
                    if fabs(circles[j, 1] - circles[i, 1]) < circles[i, 2] and j > i:
                        lost[j] = max(lost[j], discount(&circles[j, 0], &circles[i, 0], inside))
                    k += way
    return result
