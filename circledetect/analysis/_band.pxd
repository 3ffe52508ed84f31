# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False

cimport cython

from circledetect.edges._view cimport EdgeView

cdef enum:
    MAX_SECTORS = 360
    MAX_PER_SECTOR = 8

# At angle t, the rim lies r + a cos 2t + b sin 2t from (x, y): a circle, or a slight oval.
cdef struct Shape:
    float x, y, r, a, b

cdef struct Sample:
    float x, y, nx, ny
    int index, sector
    # Set by Band.select:
    float ux, uy  # the way out from the centre
    float offset  # outwards from the rim
    float sine  # of the angle between the gradient and the rim's normal
    int side  # 1 if brighter inside, else -1


@cython.final
cdef class Band:
    cdef EdgeView edges
    cdef Sample[::1] samples
    cdef int[::1] chosen
    cdef unsigned char[::1] seen
    cdef int level, sectors, seen_sectors, sample_count, support, side
    cdef double variance[3]

    cdef void gather(self, int level, const Shape* shape, float reach, int sectors) noexcept nogil
    cdef int select(self, const Shape* shape, float tolerance, float max_sine) noexcept nogil
    cdef bint fit(self, Shape* shape, bint oval) noexcept nogil
    cdef float rms_offset(self) noexcept nogil
