"""TIFF images and stacks, through tifffile, at their full depth and one page at a time."""

import itertools
import logging
import math
import struct
from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np
import tifffile
from numpy.typing import NDArray
from tifffile import EXTRASAMPLE, PHOTOMETRIC

from circledetect.files.errors import Refusal, check_size
from circledetect.files.orientation import ORIENTATION_TAG, upright

# The damage that tifffile logs is raised below; without a handler it would be printed as well.
logging.getLogger("tifffile").addHandler(logging.NullHandler())

_ALPHA = (EXTRASAMPLE.ASSOCALPHA, EXTRASAMPLE.UNASSALPHA)
_GREY = (PHOTOMETRIC.MINISBLACK, PHOTOMETRIC.MINISWHITE)


def has_frames(file: BinaryIO, format_name: str) -> bool:
    with tifffile.TiffFile(file) as tiff:
        pages = list(itertools.islice(_pages(tiff), 2))
        return len(pages) > 1 or pages[0].imagedepth > 1 or _unlisted_frames(tiff) > 0


def frames(file: BinaryIO, format_name: str, max_pixels: int) -> Iterator[NDArray[Any]]:
    with tifffile.TiffFile(file) as tiff:
        for page in _pages(tiff):
            check_size(page.imagewidth, page.imagelength * page.imagedepth, max_pixels)
            ends = map(sum, zip(page.dataoffsets, page.databytecounts, strict=True))
            if max(ends) > tiff.filehandle.size:
                raise ValueError("the file ends inside a page")
            yield from _planes(page, page.asarray())
        _check_last_page(tiff)
        first = tiff.pages.first
        for index in range(1, 1 + _unlisted_frames(tiff)):
            tiff.filehandle.seek(first.dataoffsets[0] + index * first.nbytes)
            dtype = np.dtype(tiff.byteorder + first.dtype.char)
            yield from _planes(first, tiff.filehandle.read_array(dtype, math.prod(first.shaped)))


def _pages(tiff: Any) -> Iterator[Any]:
    """The pages that are pictures in their own right, not previews or masks of another."""
    if tiff.is_dng:
        raise Refusal("camera raw files cannot be read; develop it and export it as TIFF or PNG")
    return (page for page in tiff.pages if not (page.is_reduced or page.is_mask))


def _check_last_page(tiff: Any) -> None:
    """tifffile only logs a link to a page beyond the end of the file, and stops there."""
    tiff.filehandle.seek(tiff.pages.next_page_offset)
    link = tiff.filehandle.read(tiff.tiff.offsetsize)
    if len(link) < tiff.tiff.offsetsize or struct.unpack(tiff.tiff.offsetformat, link)[0]:
        raise ValueError(f"the pages after the first {len(tiff.pages)} are missing")


def _unlisted_frames(tiff: Any) -> int:
    """ImageJ writes a stack above 4 GB as one page, with the other frames' pixels after it."""
    if not tiff.is_imagej or len(tiff.pages) > 1 or not tiff.pages.first.is_final:
        return 0
    return int(tiff.imagej_metadata.get("images", 1)) - 1


def _planes(page: Any, data: NDArray[Any]) -> Iterator[NDArray[Any]]:
    separate, depth, height, width, interleaved = page.shaped
    volume = np.moveaxis(data.reshape(page.shaped), 0, -1)
    for samples in volume.reshape(depth, height, width, separate * interleaved):
        yield upright(_as_grey_or_rgb(page, samples), page.tags.valueof(ORIENTATION_TAG))


def _as_grey_or_rgb(page: Any, samples: NDArray[Any]) -> NDArray[Any]:
    """Interpret (height, width, samples) as the page's photometric tag says."""
    if page.extrasamples:
        has_alpha = page.extrasamples[-1] in _ALPHA
    else:  # OpenCV writes RGBA without saying what the fourth sample is.
        has_alpha = page.photometric == PHOTOMETRIC.RGB and samples.shape[2] == 4
    colour = _colour(page, samples[..., :-1] if has_alpha else samples)
    if not has_alpha:
        return colour[..., 0] if colour.shape[2] == 1 else colour
    colour = np.broadcast_to(colour, (*colour.shape[:2], 3))
    return np.concatenate([colour, samples[..., -1:]], axis=2)


def _colour(page: Any, samples: NDArray[Any]) -> NDArray[Any]:
    kind = page.photometric
    # The JPEG decoder has already turned YCbCr into RGB.
    if kind == PHOTOMETRIC.RGB or (kind == PHOTOMETRIC.YCBCR and page.compression in (6, 7)):
        return samples[..., :3]
    if kind in (PHOTOMETRIC.YCBCR, PHOTOMETRIC.CIELAB):
        return samples[..., :1]
    if kind == PHOTOMETRIC.PALETTE:
        palette: NDArray[Any] = page.colormap.T
        # Entries are 16-bit by the standard, but some writers store 8-bit values.
        palette = (palette >> 8 if palette.max() > 255 else palette).astype(np.uint8)
        return np.take(palette, samples[..., 0], axis=0)
    if kind == PHOTOMETRIC.SEPARATED and samples.shape[2] >= 4 and samples.dtype.kind == "u":
        light = np.invert(samples[..., :4])
        share = light[..., 3:] / np.float32(np.iinfo(samples.dtype).max)
        return np.asarray(np.rint(light[..., :3] * share), samples.dtype)
    if kind not in _GREY:
        name = getattr(kind, "name", kind)
        raise Refusal(f"TIFF files in the {name} colour space cannot be read; save as grey or RGB")
    if kind == PHOTOMETRIC.MINISWHITE:
        samples = -samples if samples.dtype.kind == "f" else np.invert(samples)
    if samples.shape[2] in (1, 3):
        return samples
    return np.asarray(samples.mean(axis=2, keepdims=True))  # Channels of no stated colour.
