# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False
"""Loops over all pairs of individuals, which as NumPy would need a square matrix."""

from libc.math cimport exp, log, sqrt

import numpy as np

# Stands in for a distance of zero, so that its inverse is large but can still be summed.
cdef double TOUCHING = 1e-100
# exp(-x) is lost to rounding beside 1 from here on.
cdef double FADED = 37


cdef inline double squared_distance(
    const double[:, ::1] places, Py_ssize_t i, Py_ssize_t j
) noexcept nogil:
    cdef double gap, total = 0
    cdef Py_ssize_t axis
    for axis in range(places.shape[1]):
        gap = places[i, axis] - places[j, axis]
        total += gap * gap
    return total


cdef check_rows(const Py_ssize_t[::1] rows, Py_ssize_t count):
    for i in range(rows.shape[0]):
        if not 0 <= rows[i] < count:
            raise ValueError(f"expected rows below {count}, got {rows[i]}")


def strongest_pull(const double[:, ::1] places, const double[::1] charges):
    """For each point, the more charged one of greatest charge / distance², or else itself.

    The points come in falling order of charge.
    """
    if charges.shape[0] != places.shape[0]:
        raise ValueError("expected one charge per point")
    result = np.arange(places.shape[0], dtype=np.intp)
    cdef Py_ssize_t[::1] rows = result
    cdef Py_ssize_t i, j
    cdef double strongest, distance
    with nogil:
        for i in range(places.shape[0]):
            strongest = 0
            for j in range(i):
                if charges[j] <= charges[i]:
                    break
                distance = squared_distance(places, i, j) + TOUCHING
                if charges[j] > strongest * distance:
                    strongest, rows[i] = charges[j] / distance, j
    return result


def draw_nearby(
    const double[:, ::1] places, const Py_ssize_t[::1] centres, const double[:, ::1] draws
):
    """Turn each centre's row of uniform draws into other points, with odds of 1 / distance."""
    if draws.shape[0] != centres.shape[0]:
        raise ValueError("expected one row of draws per centre")
    check_rows(centres, places.shape[0])
    result = np.empty((draws.shape[0], draws.shape[1]), np.intp)
    cdef Py_ssize_t[:, ::1] rows = result
    cdef double[::1] wheel = np.empty(places.shape[0])
    cdef Py_ssize_t i, j, low, high, middle
    cdef double total, distance
    with nogil:
        for i in range(centres.shape[0]):
            total = 0
            for j in range(places.shape[0]):
                distance = squared_distance(places, centres[i], j)
                if distance > 0:
                    total += 1 / sqrt(distance)
                wheel[j] = total
            for j in range(draws.shape[1]):
                low, high = 0, places.shape[0] - 1
                while low < high:
                    middle = (low + high) // 2
                    if wheel[middle] > draws[i, j] * total:
                        high = middle
                    else:
                        low = middle + 1
                rows[i, j] = low
    return result


cdef inline void offer(
    Py_ssize_t[:, ::1] rows, double[:, ::1] gaps, Py_ssize_t i, Py_ssize_t j, double distance
) noexcept nogil:
    """Insert ``j`` into the sorted neighbours of ``i``, dropping the farthest."""
    cdef Py_ssize_t slot = rows.shape[1] - 1
    while slot > 0 and gaps[i, slot - 1] > distance:
        rows[i, slot], gaps[i, slot] = rows[i, slot - 1], gaps[i, slot - 1]
        slot -= 1
    rows[i, slot], gaps[i, slot] = j, distance


def link_newcomers(
    const double[:, ::1] places, Py_ssize_t first, Py_ssize_t[:, ::1] rows, double[:, ::1] gaps
):
    """Update every point's nearest ``rows`` and squared ``gaps`` for the points from ``first``."""
    cdef Py_ssize_t i, j, last = rows.shape[1] - 1
    cdef double distance
    if not (
        rows.shape[0] == gaps.shape[0] == places.shape[0] and 0 <= last == gaps.shape[1] - 1
    ):
        raise ValueError("expected a row of neighbours and of gaps for each point")
    with nogil:
        for i in range(max(first, 0), places.shape[0]):
            for j in range(i):
                distance = squared_distance(places, i, j)
                if distance < gaps[i, last]:
                    offer(rows, gaps, i, j, distance)
                if distance < gaps[j, last]:
                    offer(rows, gaps, j, i, distance)


def blend_scalings(
    const double[:, ::1] places,
    const double[::1] heights,
    const Py_ssize_t[::1] peaks,
    const double[::1] exponents,
):
    """Each point's mean of min(height / peak's height, 1) ** exponent, weighted by 1 / distance."""
    if heights.shape[0] != places.shape[0] or not 0 < peaks.shape[0] == exponents.shape[0]:
        raise ValueError("expected one height per point, and one exponent for each of some peaks")
    check_rows(peaks, places.shape[0])
    result = np.empty(places.shape[0])
    cdef double[::1] scaled = result, logs = np.empty(places.shape[0])
    cdef Py_ssize_t i, j
    cdef double weight, weights, total, below
    with nogil:
        for i in range(places.shape[0]):
            logs[i] = log(heights[i])
        for i in range(places.shape[0]):
            total = weights = 0
            for j in range(peaks.shape[0]):
                weight = 1 / sqrt(squared_distance(places, i, peaks[j]) + TOUCHING)
                below = logs[i] - logs[peaks[j]]
                total += weight * exp(exponents[j] * below) if below < 0 else weight
                weights += weight
            scaled[i] = total / weights
    return result


def mean_gaussian(const double[:, :] places, const double[:, :] sources, double width):
    """At each place, the mean of exp(-width * distance**2) over the sources; NaN is far off."""
    if places.shape[1] != sources.shape[1]:
        raise ValueError(f"expected {places.shape[1]} columns, got {sources.shape[1]}")
    result = np.zeros(places.shape[0])
    cdef double[::1] out = result
    cdef Py_ssize_t i, j, axis
    cdef double gap, total
    with nogil:
        for i in range(places.shape[0]):
            for j in range(sources.shape[0]):
                total = 0
                for axis in range(places.shape[1]):
                    gap = places[i, axis] - sources[j, axis]
                    total += gap * gap
                if width * total < FADED:
                    out[i] += exp(-width * total)
            out[i] /= sources.shape[0]
    return result
