"""Files in and out: images and videos to read, and tables of circles to write."""

from circledetect.files.errors import ImageError
from circledetect.files.formats import IMAGE_SUFFIXES, VIDEO_SUFFIXES
from circledetect.files.reading import MAX_PIXELS, has_frames, read_frames, read_image

__all__ = [
    "IMAGE_SUFFIXES",
    "MAX_PIXELS",
    "VIDEO_SUFFIXES",
    "ImageError",
    "has_frames",
    "read_frames",
    "read_image",
]
