# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False
"""Canny's suppression and hysteresis, with each edge traced as a chain of sub-pixel points."""

cimport cython
from libc.math cimport fabsf, sqrtf
from libc.string cimport memcpy, memset

from circledetect.edges._view cimport Point

import numpy as np

cdef enum:
    WEAK = 1
    STRONG = 3
    MIN_CHAIN = 4  # fewer points are a speck of noise; the smallest circle has about 16

# A chain ends where the gradient turns by more than 60 degrees in one step.
cdef float MIN_LINK_COSINE = 0.5
cdef float TAN_22 = 0.41421356
cdef int[8] STEP_X = [1, 1, 0, -1, -1, -1, 0, 1]
cdef int[8] STEP_Y = [0, 1, 1, 1, 0, -1, -1, -1]


cdef inline void add_gradient(
    const float* row, Py_ssize_t width, float* energy, float* lean
) noexcept nogil:
    cdef Py_ssize_t x
    cdef float gx, gy
    for x in range(1, width - 1):
        gx = row[x + 1] - row[x - 1]
        gy = row[x + width] - row[x - width]
        energy[x] += gx * gx + gy * gy
        lean[x] += gx * gx - gy * gy


cdef inline int mark_row(
    const float* above, const float* here, const float* below, const float* lean,
    Py_ssize_t width, float low, float high, unsigned char* marks,
) noexcept nogil:
    # Written without branches, so that the compiler vectorizes it.
    cdef Py_ssize_t x
    cdef int across, down, sideways, peak, count = 0
    cdef float m
    for x in range(1, width - 1):
        m = here[x]
        sideways = lean[x] >= 0
        across = (m > here[x - 1]) & (m >= here[x + 1])
        down = (m > above[x]) & (m >= below[x])
        peak = ((sideways & across) | ((sideways ^ 1) & down)) & (m > low)
        count += peak
        marks[x] = peak | ((peak & (m > high)) << 1)
    return count


def mark_peaks(const float[:, :, ::1] planes, float low, float high):
    """Mark the pixels where the gradient peaks along its main axis; return marks and count.

    A mark is 1 above ``low`` and 3 above ``high``. The planes' squared gradients add up.
    """
    cdef Py_ssize_t height = planes.shape[1], width = planes.shape[2], y, plane, count = 0
    result = np.zeros((height, width), np.uint8)
    cdef unsigned char[:, ::1] marks = result
    cdef float[:, ::1] energy = np.zeros((3, width), np.float32)
    cdef float[:, ::1] lean = np.zeros((3, width), np.float32)
    with nogil:
        for y in range(1, height):
            memset(&energy[y % 3, 0], 0, width * sizeof(float))
            memset(&lean[y % 3, 0], 0, width * sizeof(float))
            if y < height - 1:
                for plane in range(planes.shape[0]):
                    add_gradient(&planes[plane, y, 0], width, &energy[y % 3, 0], &lean[y % 3, 0])
            # Beside the frame one neighbour is unknown, and a slope would pass for a peak.
            if 3 <= y < height - 1 and width > 4:
                count += mark_row(
                    &energy[(y - 2) % 3, 1], &energy[(y - 1) % 3, 1], &energy[y % 3, 1],
                    &lean[(y - 1) % 3, 1], width - 2, 4 * low * low, 4 * high * high,
                    &marks[y - 1, 1],
                )
    return result, count


@cython.final
cdef class Tracer:
    cdef const float[:, :, ::1] planes
    cdef unsigned char[:, ::1] marks
    cdef Point[::1] points
    cdef int[:, ::1] lookup
    cdef int count, first_index, level

    cdef inline float magnitude(self, int x, int y) noexcept nogil:
        cdef float gx, gy, total = 0
        cdef Py_ssize_t plane
        for plane in range(self.planes.shape[0]):
            gx = self.planes[plane, y, x + 1] - self.planes[plane, y, x - 1]
            gy = self.planes[plane, y + 1, x] - self.planes[plane, y - 1, x]
            total += gx * gx + gy * gy
        return sqrtf(total)

    cdef inline void orient(self, int x, int y, Point* point) noexcept nogil:
        """Take the direction from the strongest plane, by Scharr's nearly isotropic kernel."""
        cdef float gx, gy, falling, rising, energy, most = 0
        cdef Py_ssize_t c
        point.nx = point.ny = 0
        for c in range(self.planes.shape[0]):
            falling = self.planes[c, y + 1, x + 1] - self.planes[c, y - 1, x - 1]
            rising = self.planes[c, y - 1, x + 1] - self.planes[c, y + 1, x - 1]
            gx = 10 * (self.planes[c, y, x + 1] - self.planes[c, y, x - 1]) + 3 * (falling + rising)
            gy = 10 * (self.planes[c, y + 1, x] - self.planes[c, y - 1, x]) + 3 * (falling - rising)
            energy = gx * gx + gy * gy
            if energy > most:
                most, point.nx, point.ny = energy, gx, gy
        if most > 0:
            most = 1 / sqrtf(most)
            point.nx *= most
            point.ny *= most

    cdef inline void append(self, int x, int y, Point* point) noexcept nogil:
        """Store a point with its pixel's position, which ``locate`` refines if its chain stays."""
        point.x, point.y = x, y
        self.points[self.count] = point[0]
        self.count += 1
        self.marks[y, x] = 0

    cdef inline void follow(self, int x, int y, float nx, float ny, int way) noexcept nogil:
        cdef Point point
        cdef int octant, attempt, side, heading
        cdef float tx, ty
        while True:
            tx, ty = -ny * way, nx * way
            if fabsf(ty) <= TAN_22 * fabsf(tx):
                octant = 0 if tx > 0 else 4
            elif fabsf(tx) <= TAN_22 * fabsf(ty):
                octant = 2 if ty > 0 else 6
            elif ty > 0:
                octant = 1 if tx > 0 else 3
            else:
                octant = 7 if tx > 0 else 5
            side = 1 if STEP_X[octant] * ty - STEP_Y[octant] * tx > 0 else -1
            # Straight steps come before diagonal ones, so that no pixel is stepped over.
            for attempt in range(3):
                if octant & 1:
                    heading = octant + (side if attempt == 0 else -side if attempt == 1 else 0)
                else:
                    heading = octant + (0 if attempt == 0 else side if attempt == 1 else -side)
                heading &= 7
                if self.marks[y + STEP_Y[heading], x + STEP_X[heading]]:
                    self.orient(x + STEP_X[heading], y + STEP_Y[heading], &point)
                    if point.nx * nx + point.ny * ny > MIN_LINK_COSINE:
                        break
            else:
                return
            x += STEP_X[heading]
            y += STEP_Y[heading]
            nx, ny = point.nx, point.ny
            self.append(x, y, &point)

    cdef inline void locate(self, int index, int chain) noexcept nogil:
        """Move a point to the top of a parabola through three magnitudes, and map it."""
        cdef Point* point = &self.points[index]
        cdef int x = <int>point.x, y = <int>point.y, number = self.first_index + index + 1
        cdef int dx = fabsf(point.nx) >= fabsf(point.ny), dy = 1 - dx
        cdef float before = self.magnitude(x - dx, y - dy), after = self.magnitude(x + dx, y + dy)
        cdef float here = self.magnitude(x, y), cosine = dx * point.nx + dy * point.ny
        cdef float bend = max(2 * here - before - after, <float>1e-3 * here)
        cdef float shift = min(max((after - before) / (2 * bend), <float>-0.7), <float>0.7)
        point.x += dx * shift
        point.y += dy * shift
        point.strength = here / 2
        point.sharpness = bend / ((here - min(bend, here) / 4) * max(cosine * cosine, <float>0.5))
        point.chain, point.level = self.first_index + chain, self.level
        # Three pixels thick, so that one probe finds an edge that is a pixel off.
        self.lookup[y, x] = number
        if self.lookup[y - dy, x - dx] == 0:
            self.lookup[y - dy, x - dx] = number
        if self.lookup[y + dy, x + dx] == 0:
            self.lookup[y + dy, x + dx] = number

    cdef void trace_from(self, int x, int y) noexcept nogil:
        cdef int first = self.count, i, last
        cdef Point seed
        self.orient(x, y, &seed)
        self.append(x, y, &seed)
        self.follow(x, y, seed.nx, seed.ny, -1)
        last = self.count - 1
        for i in range((self.count - first) // 2):
            self.points[first + i], self.points[last - i] = (
                self.points[last - i], self.points[first + i]
            )
        self.follow(x, y, seed.nx, seed.ny, 1)
        if self.count - first < MIN_CHAIN:
            self.count = first
        for i in range(first, self.count):
            self.locate(i, first)


def trace(planes, marks, points, lookup, int first_index, int level):
    """Trace chains from the strong marks into ``points`` and ``lookup``; return the count.

    ``points`` needs room for every mark. The marks are used up.
    """
    cdef Tracer tracer = Tracer()
    tracer.planes, tracer.marks, tracer.points, tracer.lookup = planes, marks, points, lookup
    tracer.first_index, tracer.level = first_index, level
    cdef int x, y, width = marks.shape[1], height = marks.shape[0]
    cdef unsigned long long eight
    with nogil:
        for y in range(height):
            x = 0
            while x < width:
                if x + 8 <= width:
                    memcpy(&eight, &tracer.marks[y, x], 8)
                    if not eight & 0x0202020202020202ULL:
                        x += 8
                        continue
                if tracer.marks[y, x] == STRONG:
                    tracer.trace_from(x, y)
                x += 1
    return tracer.count
