# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False

# How far an edge point may lie from a rim and still support it: in pixels of its level, and as
# the sine of its gradient's angle. An exact rim allows for noise and pixels; a loose one also
# for the lumps of cells, biscuits and worn coins. Beyond the caps, a coarser level takes over.

cdef inline float tolerance(float r, bint loose) noexcept nogil:
    if loose:
        return min(<float>0.7 + <float>0.05 * r, <float>4.5)
    return min(<float>0.5 + <float>0.02 * r, <float>1.6)


cdef inline float max_sine(bint loose) noexcept nogil:
    return <float>0.45 if loose else <float>0.27


cdef inline int sectors() noexcept nogil:
    """In which a rim is looked at: a prime, which falls in step with no pattern of dashes."""
    return 47


cdef inline float complete() noexcept nogil:
    """A rim with support in this share of its sectors is closed."""
    return <float>0.94


cdef inline float precision() noexcept nogil:
    """Points of a true, clearly seen circle lie this close to it; those of other curves do not."""
    return <float>0.15
