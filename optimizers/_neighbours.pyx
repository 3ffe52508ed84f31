# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False
"""Searches for near points. A grid on the first two axes keeps them near linear."""

cimport cython
from cpython.mem cimport PyMem_Free, PyMem_Malloc
from libc.math cimport INFINITY, sqrt

import numpy as np


@cython.final
cdef class Grid:
    """Square cells over some points, each with a linked list of those added to it."""

    cdef const double[:, :] points
    # Plain memory: for a few dozen points, making two arrays costs more than the search.
    cdef int* first
    cdef int* following
    cdef double left, top, side
    cdef int columns, rows, second_axis

    @staticmethod
    cdef Grid over(const double[:, :] points, double least_side):
        cdef Grid self = Grid.__new__(Grid)
        cdef Py_ssize_t i, count = points.shape[0]
        cdef double right = -INFINITY, bottom = -INFINITY
        self.points = points
        self.second_axis = 1 if points.shape[1] > 1 else 0
        self.left = self.top = INFINITY
        for i in range(count):
            self.left, right = min(self.left, points[i, 0]), max(right, points[i, 0])
            self.top = min(self.top, points[i, self.second_axis])
            bottom = max(bottom, points[i, self.second_axis])
        cdef double width = right - self.left, height = bottom - self.top
        self.side = max(least_side, sqrt(width * height / count), max(width, height) / count)
        self.columns = self.rows = 1
        if 0 < self.side < INFINITY:
            self.columns += <int>(width / self.side)
            self.rows += <int>(height / self.side)
        else:
            self.side = INFINITY
        cdef Py_ssize_t cells = self.columns * self.rows
        self.first = <int*>PyMem_Malloc((cells + count) * sizeof(int))
        if self.first == NULL:
            raise MemoryError
        self.following = self.first + cells
        for i in range(cells):
            self.first[i] = -1
        return self

    def __dealloc__(self):
        PyMem_Free(self.first)

    cdef inline int cell(self, double offset, int cells) noexcept nogil:
        cdef double position = offset / self.side
        return <int>min(position, cells - 1) if position > 0 else 0

    cdef inline void add(self, int i) noexcept nogil:
        cdef int at = self.cell(self.points[i, self.second_axis] - self.top, self.rows)
        at = at * self.columns + self.cell(self.points[i, 0] - self.left, self.columns)
        self.following[i] = self.first[at]
        self.first[at] = i

    cdef inline int closest(
        self, const double[:, :] queries, Py_ssize_t q, double within
    ) noexcept nogil:
        """The added point nearest to a query and closer than ``within``, or -1."""
        cdef int column = self.cell(queries[q, 0] - self.left, self.columns)
        cdef int row = self.cell(queries[q, self.second_axis] - self.top, self.rows)
        cdef int ring, x, y, step, i, axis, found = -1
        cdef double best = within * within, distance, gap
        for ring in range(max(self.columns, self.rows)):
            gap = (ring - 1) * self.side
            if ring > 1 and gap * gap >= best:
                break
            for y in range(max(row - ring, 0), min(row + ring + 1, self.rows)):
                step = 1 if y == row - ring or y == row + ring else 2 * ring
                x = max(column - ring, 0) if step == 1 else column - ring
                while x <= column + ring and x < self.columns:
                    i = self.first[y * self.columns + x] if x >= 0 else -1
                    while i >= 0:
                        distance = 0
                        for axis in range(queries.shape[1]):
                            gap = queries[q, axis] - self.points[i, axis]
                            distance += gap * gap
                        if distance < best:
                            best, found = distance, i
                        i = self.following[i]
                    x += step
        return found

    cdef inline double squared_gap(self, int one, int other) noexcept nogil:
        cdef double gap, total = 0
        cdef int axis
        for axis in range(self.points.shape[1]):
            gap = self.points[one, axis] - self.points[other, axis]
            total += gap * gap
        return total

    cdef inline bint has_near(self, int q, double within) noexcept nogil:
        """Whether an added point is closer than ``within`` to point ``q``."""
        cdef double across = self.points[q, 0] - self.left
        cdef double down = self.points[q, self.second_axis] - self.top
        cdef int first = self.cell(across - within, self.columns), x, y, i
        cdef int last = self.cell(across + within, self.columns)
        cdef int lowest = self.cell(down + within, self.rows)
        for y in range(self.cell(down - within, self.rows), lowest + 1):
            for x in range(first, last + 1):
                i = self.first[y * self.columns + x]
                while i >= 0:
                    if self.squared_gap(q, i) < within * within:
                        return True
                    i = self.following[i]
        return False

    cdef inline int earliest(self, int q, double within) noexcept nogil:
        """The first point closer than ``within``, at most a cell's side, to point ``q``."""
        cdef int column = self.cell(self.points[q, 0] - self.left, self.columns)
        cdef int row = self.cell(self.points[q, self.second_axis] - self.top, self.rows)
        cdef int x, y, i, found = q
        for y in range(max(row - 1, 0), min(row + 2, self.rows)):
            for x in range(max(column - 1, 0), min(column + 2, self.columns)):
                i = self.first[y * self.columns + x]
                while 0 <= i < found:
                    if self.squared_gap(q, i) < within * within:
                        found = i
                    i = self.following[i]
        return found


def nearest(const double[:, :] queries, const double[:, :] members):
    """For each query, the row of the nearest member."""
    if members.shape[0] == 0 or not 0 < members.shape[1] == queries.shape[1]:
        raise ValueError("expected at least one member, with as many axes as the queries")
    result = np.empty(queries.shape[0], np.intp)
    cdef Py_ssize_t[::1] rows = result
    cdef Grid grid = Grid.over(members, 0)
    cdef Py_ssize_t i
    with nogil:
        for i in range(members.shape[0]):
            grid.add(i)
        for i in range(queries.shape[0]):
            rows[i] = max(grid.closest(queries, i, INFINITY), 0)
    return result


def dominant(const double[:, :] points, double radius):
    """For each point, the first point closer than ``radius``, which may be itself."""
    if points.shape[1] == 0:
        raise ValueError("expected points with at least one axis")
    result = np.empty(points.shape[0], np.intp)
    if len(result) == 0:
        return result
    cdef Py_ssize_t[::1] rows = result
    cdef Grid grid = Grid.over(points, radius)
    cdef Py_ssize_t i
    with nogil:
        # Added last to first, so that each cell lists its points in rising order.
        for i in range(points.shape[0] - 1, -1, -1):
            grid.add(i)
        for i in range(points.shape[0]):
            rows[i] = grid.earliest(i, radius)
    return result


def survivors(const double[:, :] points, double radius, Py_ssize_t limit):
    """Rows of the first ``limit`` points that have no earlier survivor closer than ``radius``."""
    if limit < 0 or points.shape[1] == 0:
        raise ValueError("expected a limit of 0 or more, and points with at least one axis")
    result = np.empty(min(limit, points.shape[0]), np.intp)
    if len(result) == 0:
        return result
    cdef Py_ssize_t[::1] rows = result
    cdef Grid grid = Grid.over(points, radius)
    cdef Py_ssize_t i, count = 0
    with nogil:
        for i in range(points.shape[0]):
            if not grid.has_near(i, radius):
                grid.add(i)
                rows[count] = i
                count += 1
                if count == limit:
                    break
    return result[:count]
