# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False
"""Fit each candidate to the edges around it, at its level and finer ones, and describe the fit."""

cimport cython
from libc.math cimport M_PI, fabsf, hypotf, sqrtf

from circledetect.analysis._band cimport Band, Sample, Shape
from circledetect.analysis._limits cimport max_sine, tolerance
from circledetect.edges._view cimport EdgeView, Level, Point, edge_at

import numpy as np

cdef struct Rim:
    Shape shape
    float level, side, loose, family
    float coverage, seen, offset, sine, strength, purity, flat, stray, runs, gap, steady

FIELDS = (
    "x", "y", "r", "a", "b", "level", "side", "loose", "family",
    "coverage", "seen", "offset", "sine", "strength", "purity", "flat", "stray", "runs", "gap",
    "steady",
)

cdef int SECTORS = 72
# Shares of the rim in view: below the first a fit is given up, below the second it is not tried
# as a loose one, and above the third there is no need to.
cdef float HOPELESS = 0.2
cdef float WORTH_LOOSENING = 0.28
cdef float COMPLETE = 0.97
cdef float CLOSED = 0.5
# A chain that leaves the rim within 30 degrees of it has not met a corner.
cdef float STRAY_COSINE = 0.866
# Flatness is judged over this share of the radius to either side of a point.
cdef float FLAT_REACH = 0.14
cdef float FLAT_TURN = 0.3


@cython.final
cdef class Surveyor:
    cdef EdgeView edges
    cdef Band band
    cdef Rim[::1] rims
    cdef int[::1] rim_of_point
    cdef int count

    cdef bint is_known(self, int level, const Shape* shape) noexcept nogil:
        """Whether a candidate runs along a rim already described, and would only refit to it."""
        cdef float[8] ux = [1, 0.7071, 0, -0.7071, -1, -0.7071, 0, 0.7071]
        cdef const Shape* other
        cdef int k, index
        for k in range(8):
            index = edge_at(
                self.edges, &self.edges.levels[level],
                shape.x + shape.r * ux[k], shape.y + shape.r * ux[(k + 6) & 7],
            )
            if index >= 0 and self.rim_of_point[index]:
                other = &self.rims[self.rim_of_point[index] - 1].shape
                if (
                    (other.x - shape.x) ** 2 + (other.y - shape.y) ** 2 + (other.r - shape.r) ** 2
                    < (<float>0.5 + <float>0.15 * shape.r + 3 * hypotf(other.a, other.b)) ** 2
                ):
                    return True
        return False

    cdef inline float share(self) noexcept nogil:
        return self.band.support / <float>max(self.band.seen_sectors, self.band.sectors // 4)

    cdef bint settle(self, Shape* shape, bint loose, int rounds) noexcept nogil:
        """Alternate choosing and fitting while the tolerance shrinks to its final value."""
        cdef int left
        for left in range(rounds, -1, -1):
            self.band.select(
                shape, tolerance(shape.r, loose) * (1 + <float>0.35 * left),
                max_sine(loose) + <float>0.04 * left,
            )
            if self.share() < HOPELESS or (left and not self.band.fit(shape, loose)):
                return False
        return True

    cdef float stray_length(self, int index, int way, const Shape* shape, bint loose) noexcept nogil:
        """How far a chain goes on beside the rim, from a supporting point, without being on it."""
        cdef int chain = self.edges.points[index].chain, stride = 1 + <int>(shape.r / 24)
        cdef float length = 0, dx, dy, distance, offset, limit = tolerance(shape.r, loose)
        cdef const Point* point
        for _ in range(<int>(shape.r / stride) + 2):
            index += way * stride
            if not 0 <= index < self.edges.points.shape[0]:
                break
            point = &self.edges.points[index]
            dx, dy = point.x - shape.x, point.y - shape.y
            distance = sqrtf(dx * dx + dy * dy)
            if point.chain != chain or (
                fabsf(point.nx * dx + point.ny * dy) <= STRAY_COSINE * distance
            ):
                break
            offset = distance - shape.r - (
                shape.a * (dx * dx - dy * dy) + shape.b * 2 * dx * dy
            ) / (distance * distance)
            if fabsf(offset) > limit:
                length += stride
            elif fabsf(point.nx * dy - point.ny * dx) > max_sine(loose) * distance:
                length += stride
        return length

    cdef inline int flatness(self, const Sample* sample, float r) noexcept nogil:
        """1 if the chain is straight around a point, -1 if it turns, 0 if too short to tell."""
        cdef int reach = max(<int>(FLAT_REACH * r + <float>0.5), 1)
        if not reach <= sample.index < self.edges.points.shape[0] - reach:
            return 0
        cdef const Point* a = &self.edges.points[sample.index - reach]
        cdef const Point* b = &self.edges.points[sample.index + reach]
        if a.chain != b.chain:
            return 0
        cdef float turn = (a.nx * b.ny - a.ny * b.nx) * r
        cdef float chord = (b.x - a.x) ** 2 + (b.y - a.y) ** 2
        return 1 if turn * turn < FLAT_TURN * FLAT_TURN * chord else -1

    cdef void describe(self, const Shape* shape, bint loose, int family) noexcept nogil:
        cdef Rim* rim = &self.rims[self.count]
        cdef const Sample* sample
        cdef int n = self.band.sectors, k, before, after, own = 0, flat = 0, judged = 0, verdict
        cdef int runs = 0, gap = 0, widest = 0, first = -1
        cdef float sines = 0, strength = 0, squares = 0, stray = 0, value
        self.count += 1
        for k in range(n):
            if self.band.chosen[k] < 0:
                gap += 1
                continue
            if first < 0:
                first = k
            widest, gap = max(widest, gap), 0
            sample = &self.band.samples[self.band.chosen[k]]
            self.rim_of_point[sample.index] = self.count
            sines += sample.sine * sample.sine
            value = self.edges.points[sample.index].strength
            strength += value
            squares += value * value
            own += sample.side == self.band.side
            verdict = self.flatness(sample, shape.r)
            flat += verdict > 0
            judged += verdict != 0
            before = self.band.chosen[k - 1 if k else n - 1]
            after = self.band.chosen[k + 1 if k + 1 < n else 0]
            runs += before < 0 or (
                self.edges.points[self.band.samples[before].index].chain
                != self.edges.points[sample.index].chain
            )
            # Chains run against the sectors around a bright disc.
            if before < 0:
                stray += self.stray_length(sample.index, sample.side, shape, loose)
            if after < 0:
                stray += self.stray_length(sample.index, -sample.side, shape, loose)
        value = self.band.support
        rim.shape, rim.level, rim.side = shape[0], self.band.level, self.band.side
        rim.loose, rim.family = loose, family
        rim.coverage, rim.seen = value / n, self.band.seen_sectors / <float>n
        rim.offset, rim.sine = self.band.rms_offset(), sqrtf(sines / value)
        rim.strength, rim.purity = strength / value, own / value
        rim.steady = strength * strength / (squares * value)
        rim.flat = flat / <float>max(judged, 1)
        rim.stray = stray / (<float>(2 * M_PI) * shape.r)
        rim.runs, rim.gap = runs, max(widest, gap + first) / <float>n

    cdef bint examine(self, int level, Shape* shape, float reach, int family) noexcept nogil:
        """Describe the exact and the loose fit at one level; leave the fuller one in ``shape``."""
        cdef Shape exact = shape[0], loose = shape[0]
        cdef float exact_share = 0
        exact.a = exact.b = 0
        self.band.gather(level, shape, reach, SECTORS)
        if self.settle(&exact, False, 2):
            if fabsf(exact.r - shape.r) + hypotf(exact.x - shape.x, exact.y - shape.y) > reach / 3:
                self.band.gather(level, &exact, reach, SECTORS)
                if not self.settle(&exact, False, 2):
                    return False
            exact_share = self.share()
            self.describe(&exact, False, family)
            shape[0] = exact
            if exact_share > COMPLETE:
                return True
        self.band.select(&loose, tolerance(loose.r, True) * 2, max_sine(True) + <float>0.1)
        if self.share() < WORTH_LOOSENING or not self.band.fit(&loose, False):
            return exact_share > 0
        if self.settle(&loose, True, 2) and self.share() > WORTH_LOOSENING:
            if self.share() < COMPLETE:
                self.band.gather(level, &loose, min(reach, 2 * tolerance(loose.r, True)), SECTORS)
                if not self.settle(&loose, True, 2):
                    return exact_share > 0
            if self.share() > max(CLOSED, exact_share):
                self.describe(&loose, True, family)
                shape[0] = loose
                return True
        return exact_share > 0


def survey(EdgeView edges, const double[:, :] candidates):
    """Describe the rims near candidates (x, y, r, level), as rows of FIELDS.

    A candidate that fits is followed to finer levels; the rows it gives form one family.
    """
    cdef Py_ssize_t i, room = 0
    for i in range(candidates.shape[0]):
        room += 2 * (<int>candidates[i, 3] + 1)
    result = np.empty(room, RIM)
    cdef Surveyor surveyor = Surveyor()
    surveyor.edges, surveyor.band, surveyor.rims = edges, Band(edges), result
    surveyor.rim_of_point = np.zeros(edges.points.shape[0], np.intc)
    cdef Shape shape
    cdef int level
    cdef float reach
    with nogil:
        for i in range(candidates.shape[0]):
            shape = Shape(candidates[i, 0], candidates[i, 1], candidates[i, 2], 0, 0)
            level = <int>candidates[i, 3]
            if surveyor.is_known(level, &shape):
                continue
            surveyor.band.side = 0
            reach = min(<float>1.5 + <float>0.17 * shape.r, <float>9)
            while surveyor.examine(level, &shape, reach, i) and level:
                level -= 1
                shape = Shape(
                    2 * shape.x + <float>0.5, 2 * shape.y + <float>0.5,
                    2 * shape.r, 2 * shape.a, 2 * shape.b,
                )
                reach = min(<float>2.5 + <float>0.08 * shape.r, <float>5.6)
    return result[:surveyor.count].view(np.float32).reshape(-1, len(FIELDS))


RIM = np.dtype([("shape", "f4, f4, f4, f4, f4")] + [(name, "f4") for name in FIELDS[5:]])
