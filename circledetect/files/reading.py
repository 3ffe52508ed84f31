"""Read images, stacks and videos, whichever library decodes them."""

import os
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager
from importlib import import_module
from typing import Any, BinaryIO, Protocol

from numpy.typing import NDArray

from circledetect.files.errors import ImageError, Refusal, cause_of
from circledetect.files.formats import identify

MAX_PIXELS = 500_000_000


class _Reader(Protocol):
    """What each of the modules pillow, tiff and video provides."""

    def has_frames(self, file: BinaryIO, format_name: str) -> bool: ...

    def frames(
        self, file: BinaryIO, format_name: str, max_pixels: int
    ) -> Iterator[NDArray[Any]]: ...


def read_image(path: str | os.PathLike[str], *, max_pixels: int = MAX_PIXELS) -> NDArray[Any]:
    """Read a file that holds one image, as an upright grey, RGB or RGBA array.

    Raises OSError if the file cannot be opened, and ImageError (a ValueError) if it is not
    one whole image of at most `max_pixels` pixels.
    """
    with closing(read_frames(path, max_pixels=max_pixels)) as frames:
        image = next(frames)
        if next(frames, None) is not None:
            raise ImageError(
                os.fspath(path),
                "expected one image, got several frames; read them with circledetect.read_frames",
            )
    return image


def read_frames(
    path: str | os.PathLike[str], *, max_pixels: int = MAX_PIXELS
) -> Generator[NDArray[Any], None, None]:
    """Yield the frames of a video, stack or animation one at a time; an image has one frame.

    Each is an upright grey, RGB or RGBA array. Raises OSError if the file cannot be opened, and
    ValueError if it is unreadable, is truncated, or has a frame above `max_pixels` pixels.
    """
    with _opened(path) as (reader, file, format_name):
        empty = True
        for frame in reader.frames(file, format_name, max_pixels):
            empty = False
            yield frame
        if empty:
            raise Refusal(f"this {format_name} file holds no image that can be decoded")


def has_frames(path: str | os.PathLike[str]) -> bool:
    """Whether the header shows a video, stack or animation. False for an unreadable file."""
    try:
        with _opened(path) as (reader, file, format_name):
            return reader.has_frames(file, format_name)
    except (OSError, ImageError):
        return False


@contextmanager
def _opened(path: str | os.PathLike[str]) -> Iterator[tuple[_Reader, BinaryIO, str]]:
    """Open a file with its reader, and put its name on whatever goes wrong in decoding it."""
    name = os.fspath(path)
    with open(name, "rb") as file:
        try:
            found = identify(file)
        except Refusal as refusal:
            raise ImageError(name, str(refusal)) from None
        # Each reader brings in a library, so only the one in use is imported.
        reader: Any = import_module(f"circledetect.files.{found.reader}")
        try:
            yield reader, file, found.name
        except Refusal as refusal:
            raise ImageError(name, str(refusal)) from None
        except (MemoryError, ImportError):
            raise
        except Exception as error:  # Decoders raise nearly every type on a damaged file.
            cause = f"truncated or damaged {found.name} file ({cause_of(error)})"
            raise ImageError(name, cause) from error
