"""Have the C library keep one image's working memory for the next."""

import ctypes
import sys

# Parameters of mallopt, from glibc's malloc.h.
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3
# Covers the arrays of a small image, where page faults are a large share of the time. Those of a
# huge image still go back to the system when freed.
LARGEST_KEPT_BLOCK = 16 << 20
MOST_KEPT = 64 << 20


def reuse_freed_memory() -> None:
    """This changes the whole process, so only the command and its workers call it."""
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(_M_MMAP_THRESHOLD, LARGEST_KEPT_BLOCK)
        mallopt(_M_TRIM_THRESHOLD, MOST_KEPT)
