"""Tell a file's format from its first bytes, since its name may be wrong."""

import re
from typing import BinaryIO, Literal, NamedTuple

from circledetect.files.errors import Refusal

IMAGE_SUFFIXES = frozenset(
    {".png", ".apng", ".jpg", ".jpeg", ".jpe", ".jfif", ".tif", ".tiff", ".bmp", ".webp", ".gif"}
    | {".pgm", ".ppm", ".pbm", ".pnm", ".pfm", ".jp2", ".j2k", ".avif"}
)
VIDEO_SUFFIXES = frozenset(
    {".mp4", ".m4v", ".mov", ".3gp", ".avi", ".mkv", ".webm", ".mpg", ".mpeg", ".mts", ".m2ts"}
    | {".wmv", ".flv"}
)
# Pictures that a folder's scan picks up in order to report them, rather than pass over them.
UNREADABLE_SUFFIXES = frozenset({".heic", ".heif", ".jxl", ".dcm", ".czi", ".nd2"})

# Long enough to hold three packets of an MPEG transport stream, whose signature is one byte.
HEAD_BYTES = 512


class Format(NamedTuple):
    name: str
    reader: Literal["pillow", "tiff", "video", "none"]
    signature: bytes
    """A regular expression that matches the start of the file."""
    advice: str = ""


_EXPORT = "export it as TIFF or PNG"
_FROM_FIJI = "export it as TIFF, for example with Bio-Formats in Fiji"

# The first match wins.
FORMATS = (
    Format("PNG", "pillow", rb"\x89PNG\r\n\x1a\n"),
    Format("JPEG", "pillow", rb"\xff\xd8\xff"),
    Format(
        "camera raw",
        "none",
        rb"II\*\0.{4}CR|.{4}ftypcrx |FUJIFILMCCD|IIR[OS]|IIU\0",
        f"develop it and {_EXPORT}",
    ),
    Format("TIFF", "tiff", rb"II[*+]\0|MM\0[*+]"),
    Format("BMP", "pillow", rb"BM.{12}[\x0c-\x7c]\0\0\0"),
    Format("GIF", "pillow", rb"GIF8[79]a"),
    Format("WebP", "pillow", rb"RIFF.{4}WEBP"),
    Format("Netpbm", "pillow", rb"P[1-6f]\s+[#\d]"),
    Format("JPEG 2000", "pillow", rb"\0\0\0\x0cjP  |\xff\x4f\xff\x51"),
    Format("AVIF", "pillow", rb".{4}ftyp(avi[fs]|m[is]f1(.{4}){1,4}avi[fs])"),
    Format(
        "HEIC",
        "none",
        rb".{4}ftyp(he[iv][cxms]|m[is]f1)",
        "convert it to JPEG or PNG, for example with heif-convert, "
        "or set the iPhone's camera format to Most Compatible",
    ),
    Format("MP4", "video", rb".{4}ftyp|\0.{3}(moov|wide|free)|.{4}mdat"),
    Format("AVI", "video", rb"RIFF.{4}AVI "),
    Format("Matroska", "video", rb"\x1a\x45\xdf\xa3"),
    Format("MPEG-TS", "video", rb"G.{0,186}\xff.*(?<=^.{188})G.{187}G"),
    Format("M2TS", "video", rb".{4}G.{0,186}\xff.*(?<=^.{196})G.{191}G"),
    Format("MPEG", "video", rb"\0\0\x01[\xba\xb3]"),
    Format("WMV", "video", rb"\x30\x26\xb2\x75\x8e\x66\xcf\x11"),
    Format("FLV", "video", rb"FLV\x01"),
    Format("Ogg", "none", rb"OggS", "convert it with: ffmpeg -i FILE converted.mp4"),
    Format("JPEG XL", "none", rb"\xff\x0a|\0\0\0\x0cJXL ", "convert it to PNG with djxl"),
    Format("PDF", "none", rb"%PDF-", "render its pages as PNG, for example with pdftoppm -png"),
    Format("SVG", "none", rb"(\xef\xbb\xbf)?\s*(<[?!].*)?<svg", "render it as PNG"),
    Format("Photoshop", "none", rb"8BPS", _EXPORT),
    Format("OpenEXR", "none", rb"\x76\x2f\x31\x01", "export it as a float TIFF"),
    Format("FITS", "none", rb"SIMPLE  =", "read it with astropy and pass the array to detect()"),
    Format("DICOM", "none", rb".{128}DICM", "read it with pydicom and pass the array to detect()"),
    Format("NumPy", "none", rb"\x93NUMPY", "load it with numpy and pass the array to detect()"),
    Format("Zeiss CZI", "none", rb"ZISRAWFILE", _FROM_FIJI),
    Format("Nikon ND2", "none", rb"\xda\xce\xbe\x0a", _FROM_FIJI),
)


def identify(file: BinaryIO) -> Format:
    """The format of an open file, which is left at its start. Refuses one that cannot be read."""
    head = file.read(HEAD_BYTES)
    file.seek(0)
    if not head:
        raise Refusal("the file is empty")
    for candidate in FORMATS:
        if re.match(candidate.signature, head, re.DOTALL):
            if candidate.reader == "none":
                raise Refusal(f"{candidate.name} files cannot be read; {candidate.advice}")
            return candidate
    raise Refusal("not an image or video in a known format")
