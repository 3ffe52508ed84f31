# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False
"""The edge points in a band around a rim, one chosen per sector, and least squares on those."""

cimport cython
from libc.math cimport M_PI, cosf, fabsf, sinf, sqrtf

from circledetect.edges._view cimport UNSEEN, EdgeView, Level, Point, edge_at

import numpy as np

# The lookup draws edges thick enough that steps of this length cannot miss one.
cdef float RADIAL_STEP = 1.4
# Edges more than 45 degrees off cross the rim, whatever its exact shape.
cdef float MIN_COSINE = 0.7
# A prior that holds an oval near round where the points leave its shape open, per point.
cdef double ROUNDNESS_PRIOR = 0.01


cdef inline bint solve(double[5][5] matrix, double* vector, int size) noexcept nogil:
    """Gaussian elimination of a positive definite system given by its upper triangle."""
    cdef int i, j, k
    cdef double factor
    for i in range(size):
        if not matrix[i][i] > 1e-9:
            return False
        for j in range(i + 1, size):
            factor = matrix[i][j] / matrix[i][i]
            for k in range(j, size):
                matrix[j][k] -= factor * matrix[i][k]
            vector[j] -= factor * vector[i]
    for i in range(size - 1, -1, -1):
        for j in range(i + 1, size):
            vector[i] -= matrix[i][j] * vector[j]
        vector[i] /= matrix[i][i]
    return True


@cython.final
cdef class Band:
    def __init__(self, EdgeView edges):
        self.edges = edges
        self.samples = np.empty(MAX_SECTORS * MAX_PER_SECTOR, SAMPLE)
        self.chosen = np.empty(MAX_SECTORS, np.intc)
        self.seen = np.empty(MAX_SECTORS, np.uint8)

    cdef void gather(self, int level, const Shape* shape, float reach, int sectors) noexcept nogil:
        """Collect the edges within ``reach`` of the rim, in sectors no narrower than a pixel."""
        cdef const Level* grid = &self.edges.levels[level]
        cdef const Point* point
        cdef Sample* sample
        sectors = <int>max(<float>8, min(<float>(2 * M_PI) * shape.r, <float>sectors))
        cdef int steps = <int>(reach / RADIAL_STEP + <float>0.5), inward
        cdef int sector, step, index, previous, room, count = 0, seen_sectors = 0
        cdef float turn_x = cosf(2 * M_PI / sectors), turn_y = sinf(2 * M_PI / sectors)
        cdef float ux = 1, uy = 0, rim, x, y
        inward = min(steps, <int>(shape.r / (2 * RADIAL_STEP)))
        for sector in range(sectors):
            rim = shape.r + shape.a * (ux * ux - uy * uy) + shape.b * 2 * ux * uy
            x, y = shape.x + rim * ux, shape.y + rim * uy
            self.seen[sector] = edge_at(self.edges, grid, x, y) != UNSEEN
            previous, room = -1, MAX_PER_SECTOR
            for step in range(-inward, steps + 1):
                index = edge_at(
                    self.edges, grid, x + step * RADIAL_STEP * ux, y + step * RADIAL_STEP * uy
                )
                if index < 0 or index == previous:
                    continue
                previous = index
                point = &self.edges.points[index]
                if fabsf(point.nx * ux + point.ny * uy) > MIN_COSINE and room:
                    sample = &self.samples[count]
                    sample.x, sample.y, sample.nx, sample.ny = point.x, point.y, point.nx, point.ny
                    sample.index, sample.sector = index, sector
                    count += 1
                    room -= 1
            seen_sectors += self.seen[sector]
            ux, uy = ux * turn_x - uy * turn_y, ux * turn_y + uy * turn_x
        self.level, self.sectors = level, sectors
        self.sample_count, self.seen_sectors = count, seen_sectors

    cdef int select(self, const Shape* shape, float tolerance, float max_sine) noexcept nogil:
        """Choose each sector's best point within the limits; return how many have one.

        A point of the rim's own polarity comes before any of the other, and the majority of
        those chosen sets that polarity for the next call.
        """
        cdef int i, sector = -1, support = 0, votes = 0
        cdef float dx, dy, distance, inverse, c2, s2, inward, cost, best = 0
        cdef Sample* sample
        for i in range(self.sectors):
            self.chosen[i] = -1
        for i in range(self.sample_count):
            sample = &self.samples[i]
            dx, dy = sample.x - shape.x, sample.y - shape.y
            distance = sqrtf(dx * dx + dy * dy + <float>1e-12)
            inverse = 1 / distance
            dx, dy = dx * inverse, dy * inverse
            c2, s2 = dx * dx - dy * dy, 2 * dx * dy
            inward = -(sample.nx * dx + sample.ny * dy)
            sample.ux, sample.uy, sample.side = dx, dy, 1 if inward > 0 else -1
            sample.offset = distance - shape.r - shape.a * c2 - shape.b * s2
            sample.sine = sample.side * (
                sample.nx * dy - sample.ny * dx
                + inward * 2 * (shape.b * c2 - shape.a * s2) * inverse
            )
            if fabsf(sample.offset) > tolerance or fabsf(sample.sine) > max_sine:
                continue
            cost = fabsf(sample.offset) + (tolerance if sample.side == -self.side else 0)
            if sample.sector != sector:
                sector = sample.sector
                support += 1
            elif cost >= best:
                continue
            else:
                votes -= self.samples[self.chosen[sector]].side
            votes += sample.side
            best = cost
            self.chosen[sector] = i
        if votes:
            self.side = 1 if votes > 0 else -1
        self.support = support
        return support

    cdef bint fit(self, Shape* shape, bint oval) noexcept nogil:
        """One Gauss-Newton step on the chosen points' offsets. False if they fix no circle.

        Leaves in ``variance`` that of x, y and r per unit variance of an offset.
        """
        cdef double matrix[5][5]
        cdef double step[5]
        cdef double x = 0, y = 0, xx = 0, xy = 0, xxx = 0, xxy = 0, xxxx = 0, xxxy = 0
        cdef double e = 0, ex = 0, ey = 0, exx = 0, exy = 0, n = self.support, ux, uy, u2, uv
        cdef const Sample* sample
        cdef int sector
        if self.support < 5:
            return False
        for sector in range(self.sectors):
            if self.chosen[sector] < 0:
                continue
            sample = &self.samples[self.chosen[sector]]
            ux, uy = sample.ux, sample.uy
            u2, uv = ux * ux, ux * uy
            x, y, xx, xy = x + ux, y + uy, xx + u2, xy + uv
            e, ex, ey = e + sample.offset, ex + sample.offset * ux, ey + sample.offset * uy
            if oval:
                xxx, xxy, xxxx, xxxy = xxx + u2 * ux, xxy + u2 * uy, xxxx + u2 * u2, xxxy + u2 * uv
                exx, exy = exx + sample.offset * u2, exy + sample.offset * uv
        # The normal equations in the basis ux, uy, 1, cos 2t, sin 2t, from ux^2 + uy^2 = 1.
        matrix[0][:] = [xx, xy, x, 2 * xxx - x, 2 * xxy]
        matrix[1][:] = [0, n - xx, y, 2 * xxy - y, 2 * (x - xxx)]
        matrix[2][:] = [0, 0, n, 2 * xx - n, 2 * xy]
        matrix[3][:] = [0, 0, 0, 4 * (xxxx - xx) + n + ROUNDNESS_PRIOR * n, 4 * xxxy - 2 * xy]
        matrix[4][:] = [0, 0, 0, 0, 4 * (xx - xxxx) + ROUNDNESS_PRIOR * n]
        step[:] = [
            ex, ey, e,
            2 * exx - e - ROUNDNESS_PRIOR * n * shape.a, 2 * exy - ROUNDNESS_PRIOR * n * shape.b,
        ]
        if not solve(matrix, step, 5 if oval else 3) or not shape.r / -2 < step[2] < shape.r:
            return False
        cdef double determinant = matrix[0][0] * matrix[1][1] * matrix[2][2]
        self.variance[0] = (n * (n - xx) - y * y) / determinant
        self.variance[1] = (n * xx - x * x) / determinant
        self.variance[2] = 1 / matrix[2][2]
        shape.x += step[0]
        shape.y += step[1]
        shape.r += step[2]
        if oval:
            shape.a += step[3]
            shape.b += step[4]
        return True

    cdef float rms_offset(self) noexcept nogil:
        cdef float total = 0
        cdef int sector
        for sector in range(self.sectors):
            if self.chosen[sector] >= 0:
                total += self.samples[self.chosen[sector]].offset ** 2
        return sqrtf(total / max(self.support, 1))


SAMPLE = np.dtype("f4, f4, f4, f4, i4, i4, f4, f4, f4, f4, i4")
