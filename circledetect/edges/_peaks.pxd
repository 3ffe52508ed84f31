# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False

# A mark is 0, or a peak of the gradient: these bits, and above them its direction.
cdef enum:
    PEAK = 1
    STRONG = 2
    DIRECTION_SHIFT = 2
    DIRECTIONS = 64  # from +x towards +y; none straddles an axis or a diagonal


cdef inline (float, float) scharr(float gx, float gy, float falling, float rising) noexcept nogil:
    """A nearly isotropic gradient, from the differences along the axes and the diagonals."""
    return 10 * gx + 3 * (falling + rising), 10 * gy + 3 * (falling - rising)
