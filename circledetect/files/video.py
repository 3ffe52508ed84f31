"""Videos, through the FFmpeg inside OpenCV, one frame at a time."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, BinaryIO

import cv2
from numpy.typing import NDArray

from circledetect.files.containers import is_cut_short
from circledetect.files.errors import Refusal, check_size

# OpenCV reports a damaged frame as it does the end. Frames that follow it tell the two apart,
# and at the true end a try costs microseconds.
TRIES_PAST_THE_END = 300


def has_frames(file: BinaryIO, format_name: str) -> bool:
    return True


def frames(file: BinaryIO, format_name: str, max_pixels: int) -> Iterator[NDArray[Any]]:
    # FFmpeg would fill in the missing part of the last frame and end without complaint.
    if is_cut_short(file, format_name):
        raise Refusal(
            f"truncated {format_name} file; "
            "save its whole frames with: ffmpeg -i FILE -c copy repaired.mkv"
        )
    with _capture(file.name) as capture:
        if not capture.isOpened():
            raise Refusal(
                f"this {format_name} file is damaged, or has no video in a known codec; "
                "convert it with: ffmpeg -i FILE converted.mp4"
            )
        width, height = map(capture.get, (cv2.CAP_PROP_FRAME_WIDTH, cv2.CAP_PROP_FRAME_HEIGHT))
        check_size(int(width), int(height), max_pixels)
        capture.set(cv2.CAP_PROP_ORIENTATION_AUTO, 1)
        count = 0
        while (read := capture.read())[0]:
            yield cv2.cvtColor(read[1], cv2.COLOR_BGR2RGB)
            count += 1
        if any(capture.grab() for _ in range(TRIES_PAST_THE_END)):
            raise ValueError(f"frame {count} cannot be decoded")


@contextmanager
def _capture(path: str) -> Iterator[cv2.VideoCapture]:
    # An absolute path cannot be mistaken for a URL.
    path = os.path.abspath(path)
    with tempfile.TemporaryDirectory() as folder:
        # OpenCV crashes on a name that is not valid Unicode, and FFmpeg expands % in one.
        if os.name == "posix":
            os.symlink(path, link := os.path.join(folder, "video"))
            path = link
        capture = cv2.VideoCapture(path, cv2.CAP_FFMPEG)
    try:
        yield capture
    finally:
        capture.release()
