# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False
"""Accept rims in turn, each edge point supporting one circle only, and measure them."""

cimport cython
from libc.math cimport M_PI, fabsf, sqrtf

from circledetect.analysis._band cimport MAX_SECTORS, Band, Sample, Shape
from circledetect.analysis._limits cimport max_sine, tolerance
from circledetect.edges._view cimport EdgeView, Point

import numpy as np

# Two edges of opposite polarity this close are the sides of one stroke. Smoothing holds the
# sides of any line about 2.5 pixels apart, so a coarse level pairs only lines it cannot resolve.
cdef float STROKE_WIDTH = 4.75
cdef float UNRESOLVED_WIDTH = 3.3
# A stroke's other side is there along most of the rim, and of comparable strength.
cdef float STROKE_SHARE = 0.6
cdef float STROKE_BALANCE = 0.5
# The final fit drops points beyond this many deviations, but none within the floor.
cdef float OUTLIER_DEVIATIONS = 2.5
cdef float OUTLIER_FLOOR = 0.15
# Smoothing makes the noise of edge points alike over this many pixels of a chain.
cdef float CORRELATION_LENGTH = 3.5
# The difference that takes the gradient widens its profile by this variance, without shifting it.
cdef float DIFFERENCE_VARIANCE = 0.33
cdef float MAX_BLUR_SHIFT = 0.15
# A rim is a repeat when others have claimed more than this share of its support.
cdef float MAX_CLAIMED = 0.4
# A coarse level sees a rim up to this many of its pixels from where it is.
cdef float CLAIM_REACH = 1.6


@cython.final
cdef class Claims:
    cdef EdgeView edges
    cdef Band band
    cdef unsigned char[::1] claimed
    cdef int[::1] twin

    cdef float claimed_share(self) noexcept nogil:
        cdef int k, taken = 0
        for k in range(self.band.sectors):
            if self.band.chosen[k] >= 0:
                taken += self.claimed[self.band.samples[self.band.chosen[k]].index]
        return taken / <float>self.band.support

    cdef float merge_stroke(self, float r) noexcept nogil:
        """If the rim is one side of a stroke, move its points to the middle.

        Returns how far outwards the other side lies, or 0 if there is none.
        """
        cdef float limit = UNRESOLVED_WIDTH if self.band.level else STROKE_WIDTH
        cdef float gap, width, total = 0, own_strength = 0, twin_strength = 0
        cdef int way, i, k, pairs
        cdef Sample* own
        cdef const Sample* other
        for way in range(-1, 2, 2):
            pairs, total, own_strength, twin_strength = 0, 0, 0, 0
            for k in range(self.band.sectors):
                self.twin[k] = -1
            for i in range(self.band.sample_count):
                other = &self.band.samples[i]
                k = other.sector
                if self.band.chosen[k] < 0 or self.twin[k] >= 0 or other.side == self.band.side:
                    continue
                own = &self.band.samples[self.band.chosen[k]]
                gap = way * (other.offset - own.offset)
                if own.side != other.side and 0 < gap < limit + 1 and fabsf(other.sine) < 0.45:
                    self.twin[k] = i
                    pairs += 1
                    total += gap
                    own_strength += self.edges.points[own.index].strength
                    twin_strength += self.edges.points[other.index].strength
            if pairs < max(STROKE_SHARE * self.band.support, 5):
                continue
            width = total / pairs
            if width > min(limit, r) or (
                min(own_strength, twin_strength) < STROKE_BALANCE * max(own_strength, twin_strength)
            ):
                continue
            for k in range(self.band.sectors):
                if self.twin[k] >= 0:
                    own = &self.band.samples[self.band.chosen[k]]
                    gap = (self.band.samples[self.twin[k]].offset - own.offset) / 2
                    own.x += gap * own.ux
                    own.y += gap * own.uy
                    self.twin[k] = self.band.chosen[k]
            pairs = 0
            for k in range(self.band.sectors):
                if self.twin[k] >= 0:
                    self.band.samples[pairs] = self.band.samples[self.twin[k]]
                    pairs += 1
            self.band.sample_count = pairs
            return way * width
        return 0

    cdef float blur_variance(self) noexcept nogil:
        cdef float sharpness = 0
        cdef int k
        for k in range(self.band.sectors):
            if self.band.chosen[k] >= 0:
                sharpness += self.edges.points[self.band.samples[self.band.chosen[k]].index].sharpness
        return self.band.support / sharpness - DIFFERENCE_VARIANCE

    cdef void claim(self, const Shape* rim, int level, float half_width, bint loose) noexcept nogil:
        """Mark the edges along a rim, at every level that shows it."""
        cdef Shape shape
        cdef float scale, reach
        cdef int other, i, j, index, stride
        cdef const Sample* sample
        cdef float own_reach = half_width + tolerance(rim.r, loose)
        for other in range(self.edges.levels.shape[0]):
            scale = self.edges.levels[level].scale / self.edges.levels[other].scale
            shape = Shape(
                (rim.x + <float>0.5) * scale - <float>0.5, (rim.y + <float>0.5) * scale - <float>0.5,
                rim.r * scale, rim.a * scale, rim.b * scale,
            )
            if shape.r < 3 and other > level:
                return
            reach = max(own_reach * scale, CLAIM_REACH + half_width * scale)
            self.band.gather(other, &shape, reach, MAX_SECTORS // 3)
            self.band.select(&shape, reach, 1)
            stride = <int>(<float>M_PI * shape.r / self.band.sectors) + 1
            for i in range(self.band.sample_count):
                sample = &self.band.samples[i]
                if fabsf(sample.offset) > reach or fabsf(sample.sine) > 0.5:
                    continue
                index = sample.index
                for j in range(max(index - stride, 0), min(index + stride + 1, self.claimed.shape[0])):
                    if self.edges.points[j].chain == self.edges.points[index].chain:
                        self.claimed[j] = 1

    cdef bint accept(self, Shape shape, int level, bint loose, double* out) noexcept nogil:
        cdef float limit = tolerance(shape.r, loose), stroke, deviation, scale, spacing
        cdef int side, support
        self.band.gather(level, &shape, max(limit, STROKE_WIDTH + 1), MAX_SECTORS)
        support = self.band.select(&shape, limit, max_sine(loose))
        if support < 5 or self.claimed_share() > MAX_CLAIMED:
            return False
        side = self.band.side
        stroke = self.merge_stroke(shape.r)
        shape.r += stroke / 2
        for _ in range(3):
            self.band.select(&shape, limit, max_sine(loose))
            if not self.band.fit(&shape, loose):
                return False
            if not loose:
                limit = min(limit, max(OUTLIER_DEVIATIONS * self.band.rms_offset(), OUTLIER_FLOOR))
        self.band.select(&shape, limit, max_sine(loose))
        if self.band.support < 5:
            return False
        scale = self.edges.levels[level].scale
        spacing = <float>(2 * M_PI) * shape.r / self.band.sectors
        deviation = self.band.rms_offset() * scale * sqrtf(max(CORRELATION_LENGTH / spacing, 1))
        out[0] = (shape.x + 0.5) * scale - 0.5
        out[1] = (shape.y + 0.5) * scale - 0.5
        # Blur pulls a curved edge towards its centre by variance / 2r.
        out[2] = scale * (
            shape.r + min(self.blur_variance() / (2 * shape.r), MAX_BLUR_SHIFT * shape.r)
        )
        out[4] = support / <float>self.band.sectors
        out[5] = scale * sqrtf(self.band.rms_offset() ** 2 + (shape.a ** 2 + shape.b ** 2) / 2)
        out[6] = deviation * sqrtf(self.band.variance[0] + self.band.variance[1])
        out[7] = deviation * sqrtf(self.band.variance[2])
        out[8] = -side if stroke > 0 else side
        self.claim(&shape, level, fabsf(stroke) / 2, loose)
        return True


def accept(EdgeView edges, const float[:, :] rims, const double[:] scores):
    """Measure the rims (rows as the survey gives them) that repeat no earlier one.

    Returns rows of Circle's fields.
    """
    result = np.empty((rims.shape[0], 9))
    cdef double[:, ::1] out = result
    cdef Claims claims = Claims()
    claims.edges, claims.band = edges, Band(edges)
    claims.claimed = np.zeros(edges.points.shape[0], np.uint8)
    claims.twin = np.empty(MAX_SECTORS, np.intc)
    cdef Py_ssize_t i, count = 0
    with nogil:
        for i in range(rims.shape[0]):
            claims.band.side = <int>rims[i, 6]
            if claims.accept(
                Shape(rims[i, 0], rims[i, 1], rims[i, 2], rims[i, 3], rims[i, 4]),
                <int>rims[i, 5], rims[i, 7] > 0, &out[count, 0],
            ):
                out[count, 3] = scores[i]
                count += 1
    return result[:count]
