# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False

cdef struct Point:
    float x, y  # in the pixels of its level
    float nx, ny  # unit gradient, towards the brighter side; zero once erased
    float strength  # gradient magnitude, in grey levels per pixel
    float sharpness  # 1 / variance of the gradient's profile across the edge
    int chain  # a chain's points are consecutive, and run along (-ny, nx)
    int level

cdef struct Level:
    long long start  # of its first pixel in the lookup
    int width, height
    float scale  # image pixels per pixel
    float texture  # deviation of a gradient component in the quieter parts of the picture
    float full  # the strength of a sharp step across the picture's whole range

cdef enum:
    NO_EDGE = -1
    UNSEEN = -2  # masked, or outside the frame
    MAX_LEVELS = 32
    BORDER = 1  # pixels at the frame where no gradient is taken


cdef class EdgeView:
    cdef const Point[::1] points
    cdef const Level[::1] levels
    cdef const int[::1] lookup
    cdef tuple owners
    cdef const float* planes[MAX_LEVELS]
    cdef int depths[MAX_LEVELS]


cdef inline int edge_at(EdgeView edges, const Level* level, float x, float y) noexcept nogil:
    """The index of the edge point at a position, or NO_EDGE, or UNSEEN."""
    x += <float>0.5
    y += <float>0.5
    if not (BORDER <= x < level.width - BORDER and BORDER <= y < level.height - BORDER):
        return UNSEEN
    return edges.lookup[level.start + <long long>y * level.width + <int>x] - 1


cdef inline int pixel_at(int width, int height, float x, float y) noexcept nogil:
    """The same without a branch, as a place in a level's lookup; its corner holds UNSEEN."""
    x += <float>0.5
    y += <float>0.5
    cdef int inside = (x >= BORDER) & (x < width - BORDER) & (y >= BORDER) & (y < height - BORDER)
    return <int>(y if inside else 0) * width + <int>(x if inside else 0)


cdef inline (float, float) turned_golden(float x, float y) noexcept nogil:
    """A direction turned by the golden angle, which spreads any number of probes evenly."""
    return <float>-0.737369 * x - <float>0.675490 * y, <float>0.675490 * x - <float>0.737369 * y
