"""Everyday image formats, through Pillow, which unlike OpenCV refuses a truncated JPEG."""

import re
from collections.abc import Iterator
from importlib import import_module
from typing import Any, BinaryIO

import cv2
import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageFile

from circledetect.files.errors import Refusal, check_size
from circledetect.files.formats import HEAD_BYTES
from circledetect.files.orientation import ORIENTATION_TAG, upright

_PLUGINS = {
    "PNG": "Png",
    "JPEG": "Jpeg",
    "BMP": "Bmp",
    "GIF": "Gif",
    "WebP": "WebP",
    "Netpbm": "Ppm",
    "JPEG 2000": "Jpeg2K",
    "AVIF": "Avif",
}
_ANIMATED = ("PNG", "GIF", "WebP", "AVIF")
_ARRAY_MODES = ("1", "L", "I", "F", "I;16", "I;16B", "I;16L", "RGB", "RGBA")
# Pillow keeps only the high byte of 16-bit colour, which would leave 4 bits of 12-bit data.
_DEEP_COLOUR = rb"\x89PNG.{20}\x10[\x02\x04\x06]|P[36]((\s|#[^\n]*\n)+\d+){2}(\s|#[^\n]*\n)+\d{4}"


def has_frames(file: BinaryIO, format_name: str) -> bool:
    return format_name in _ANIMATED and _is_animated(_open(file, format_name))


def frames(file: BinaryIO, format_name: str, max_pixels: int) -> Iterator[NDArray[Any]]:
    deep_colour = re.match(_DEEP_COLOUR, file.read(HEAD_BYTES), re.DOTALL)
    file.seek(0)
    image = _open(file, format_name)
    check_size(*image.size, max_pixels)
    if format_name in _ANIMATED and _is_animated(image):
        yield from _animation(image, max_pixels)
        return
    image.load()
    orientation = _orientation(image)
    pixels = _decode_deep_colour(file) if deep_colour else _as_array(image)
    del image  # Pillow's copy would otherwise live as long as this generator.
    yield upright(pixels, orientation)


def _open(file: BinaryIO, format_name: str) -> ImageFile.ImageFile:
    """Read the header. Image.open would apply Pillow's process-wide size limit instead of ours."""
    plugin = _PLUGINS[format_name]
    try:
        module = import_module(f"PIL.{plugin}ImagePlugin")
    except ImportError:
        module = None
    if module is None or not getattr(module, "SUPPORTED", True):
        raise Refusal(f"this Pillow cannot read {format_name}; upgrade it, or convert to PNG")
    try:
        image: ImageFile.ImageFile = getattr(module, f"{plugin}ImageFile")(file)
    except Image.DecompressionBombError as error:  # WebP's plugin applies that limit itself.
        raise Refusal(f"too large for Pillow as {format_name}; convert it to PNG") from error
    return image


def _is_animated(image: Image.Image) -> bool:
    return bool(getattr(image, "is_animated", False))


def _animation(image: Image.Image, max_pixels: int) -> Iterator[NDArray[Any]]:

    for index in range(getattr(image, "n_frames", 1)):
        image.seek(index)
        check_size(*image.size, max_pixels)
        yield upright(_as_array(image), _orientation(image))


def _orientation(image: Image.Image) -> object:
    try:
        return image.getexif().get(ORIENTATION_TAG)
    except (SyntaxError, ValueError, OSError):  # Viewers ignore a malformed EXIF block too.
        return None


def _as_array(image: Image.Image) -> NDArray[Any]:
    if image.has_transparency_data and image.mode not in ("RGBA", "I", "I;16"):
        image = image.convert("RGBA")
    elif image.mode not in _ARRAY_MODES:
        image = image.convert("RGB")
    return np.asarray(image.convert("L") if image.mode == "1" else image)


def _decode_deep_colour(file: BinaryIO) -> NDArray[Any]:
    file.seek(0)
    pixels = cv2.imdecode(np.frombuffer(file.read(), np.uint8), cv2.IMREAD_UNCHANGED)
    if pixels is None:
        raise ValueError("its 16-bit colour could not be decoded")
    return cv2.cvtColor(pixels, cv2.COLOR_BGRA2RGBA if pixels.shape[2] == 4 else cv2.COLOR_BGR2RGB)
