# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False
"""Candidates as triples of edge indices: decoding them, drawing them, and moving them."""

from libc.math cimport M_PI, atan2f, cosf, fabsf, sinf, sqrtf

from circledetect._geometry cimport Disc, circle_through, facing, index_of
from circledetect.edges._view cimport EdgeView, Level, Point, edge_at

import numpy as np

# An arc goes on while the gradient's direction stays within this many radians of a steady turn.
cdef float ARC_TOLERANCE = 0.25
# Shorter or straighter stretches say too little about a circle to start from.
cdef int MIN_ARC_POINTS = 6
cdef float MIN_ARC_TURN = 0.12
# A point snaps to an edge that faces the centre within 25 degrees.
cdef float MIN_SNAP_COSINE = 0.9
cdef int SNAP_TRIES = 6
cdef float FULL_SPREAD = 2 * M_PI / 3


def decode(EdgeView edges, const double[:, :] triples):
    """Rows of x, y, r in the pixels of the first point's level, and that level; r 0 if in line."""
    result = np.empty((triples.shape[0], 4))
    cdef double[:, ::1] out = result
    cdef Py_ssize_t i, count = edges.points.shape[0]
    cdef const Point* first
    cdef Disc disc
    with nogil:
        for i in range(triples.shape[0]):
            first = &edges.points[index_of(triples[i, 0], count)]
            if not circle_through(
                first,
                &edges.points[index_of(triples[i, 1], count)],
                &edges.points[index_of(triples[i, 2], count)],
                &disc,
            ):
                disc.x, disc.y, disc.r = first.x, first.y, 0
            out[i, 0], out[i, 1], out[i, 2], out[i, 3] = disc.x, disc.y, disc.r, first.level
    return result


def place(EdgeView edges, const double[:, :] triples):
    """Rows of x, y, r as ``decode`` gives them, but with each level to the right of the last.

    Centres far outside the frame are drawn in to its margin, to keep the whole compact.
    """
    result = decode(edges, triples)
    cdef double[:, ::1] out = result
    cdef const Level* level
    cdef double margin, finest = edges.levels[0].width
    cdef Py_ssize_t i
    with nogil:
        for i in range(out.shape[0]):
            level = &edges.levels[<int>out[i, 3]]
            margin = level.width / 8.0
            out[i, 0] = min(max(out[i, 0], -margin), level.width + margin) + margin
            out[i, 0] += 2.6 * (finest - level.width)
            out[i, 1] = min(max(out[i, 1], -margin), level.height + margin)
            out[i, 2] = min(out[i, 2], level.width + level.height)
    return result[:, :3]


def find_arcs(EdgeView edges):
    """Split the chains into stretches of steady curvature: rows of first index and last.

    Along a circle the gradient's angle is linear in the distance walked, so an arc ends where
    no line fits that angle any more.
    """
    cdef int count = edges.points.shape[0], first = 0, i, found = 0
    result = np.empty((count // (MIN_ARC_POINTS - 1) + 1, 2), np.intc)
    cdef int[:, ::1] arcs = result
    cdef const Point* a
    cdef const Point* b
    cdef float turn = 0, length = 0, least = -1e9, most = 1e9, sine, next_turn
    cdef bint goes_on
    with nogil:
        for i in range(1, count + 1):
            goes_on = i < count and edges.points[i].chain == edges.points[first].chain
            if goes_on:
                a, b = &edges.points[i - 1], &edges.points[i]
                sine = a.nx * b.ny - a.ny * b.nx
                next_turn = turn + sine + sine * sine * sine / 6
                length += max(fabsf((b.y - a.y) * a.nx - (b.x - a.x) * a.ny), <float>0.1)
                least = max(least, (next_turn - ARC_TOLERANCE) / length)
                most = min(most, (next_turn + ARC_TOLERANCE) / length)
                goes_on = least <= most
            if goes_on:
                turn = next_turn
                continue
            if i - first >= MIN_ARC_POINTS and fabsf(turn) >= MIN_ARC_TURN:
                arcs[found, 0], arcs[found, 1] = first, i - 1
                found += 1
            first, turn, length, least, most = i, 0, 0, -1e9, 1e9
    return result[:found]


cdef inline int snap(
    EdgeView edges, const Level* level, const Disc* disc, float angle, float side, int reach
) noexcept nogil:
    """The edge nearest to a place on the rim that faces the centre from ``side``, or -1."""
    cdef float ux = cosf(angle), uy = sinf(angle), distance
    cdef int step, index
    for step in range(2 * reach + 1):
        distance = disc.r + (step + 1 if step & 1 else -step)
        index = edge_at(edges, level, disc.x + distance * ux, disc.y + distance * uy)
        if index >= 0 and (
            -side * (edges.points[index].nx * ux + edges.points[index].ny * uy) > MIN_SNAP_COSINE
        ):
            return index
    return -1


cdef inline float wrapped(float angle) noexcept nogil:
    if angle > M_PI:
        return angle - <float>(2 * M_PI)
    return angle + <float>(2 * M_PI) if angle < -M_PI else angle


def spread(EdgeView edges, const double[:, :] triples, const double[:, ::1] chance, float largest):
    """Slide each candidate's outer points further along its own rim, across gaps, onto edges.

    ``chance`` has three uniform numbers per candidate. A point that finds no edge stays.
    """
    result = np.array(triples)
    cdef double[:, :] out = result
    cdef Py_ssize_t i, count = edges.points.shape[0]
    cdef int k, attempt, index, reach
    cdef const Point* points[3]
    cdef const Level* level
    cdef Disc disc
    cdef float middle, now, goal, side, angle
    with nogil:
        for i in range(triples.shape[0]):
            for k in range(3):
                points[k] = &edges.points[index_of(triples[i, k], count)]
            if points[0].level != points[1].level or points[2].level != points[1].level:
                continue
            if not circle_through(points[0], points[1], points[2], &disc) or disc.r > largest:
                continue
            level = &edges.levels[points[1].level]
            side = 1 if facing(points[1], &disc) > 0 else -1
            middle = atan2f(points[1].y - disc.y, points[1].x - disc.x)
            for k in range(0, 3, 2):
                now = wrapped(atan2f(points[k].y - disc.y, points[k].x - disc.x) - middle)
                goal = now * (<float>1.5 + 4 * <float>(chance[i, k] * chance[i, 1]))
                if fabsf(goal) > FULL_SPREAD:
                    goal = FULL_SPREAD * (<float>0.7 + <float>(0.6 * chance[i, k]))
                    goal = goal if now > 0 else -goal
                reach = 1 + (disc.r * fabsf(goal) > 20) + (disc.r * fabsf(goal) > 60)
                for attempt in range(SNAP_TRIES):
                    angle = middle + goal + (now - goal) * attempt / SNAP_TRIES
                    index = snap(edges, level, &disc, angle, side, reach)
                    if index >= 0:
                        out[i, k] = index
                        break
    return result


def exchange(
    EdgeView edges, const double[:, :] triples, const double[:, :] targets, const double[:] shares
):
    """Attract each candidate by giving it points of its target, or repel it along its chain.

    The new candidate keeps one end of its own and takes the target's far end, so that it spans
    both; beyond half way it takes the target's middle too.
    """
    result = np.array(triples)
    cdef double[:, :] out = result
    cdef Py_ssize_t i, count = edges.points.shape[0]
    cdef int own, other, near = 0, far = 0, a, b, moved
    cdef float distance, widest
    with nogil:
        for i in range(triples.shape[0]):
            widest = -1
            for own in range(0, 3, 2):
                for other in range(0, 3, 2):
                    a, b = index_of(triples[i, own], count), index_of(targets[i, other], count)
                    distance = sqrtf(
                        (edges.points[a].x - edges.points[b].x) ** 2
                        + (edges.points[a].y - edges.points[b].y) ** 2
                    )
                    if distance > widest:
                        widest, near, far = distance, own, other
            if shares[i] > 0:
                out[i, 2 - near] = targets[i, far]
                out[i, 1] = targets[i, 1] if shares[i] > 0.5 else triples[i, 2 - near]
                continue
            a = index_of(triples[i, near], count)
            b = index_of(triples[i, 1], count)
            moved = index_of(a - shares[i] * (a - b), count)
            if edges.points[moved].chain == edges.points[a].chain:
                out[i, near] = moved
    return result
