"""Why a file could not be read."""


class ImageError(ValueError):
    """A file is not an image that can be read. The message names the file and the cause."""

    def __init__(self, path: str, cause: str) -> None:
        super().__init__(path, cause)
        self.path = path
        self.cause = cause

    def __str__(self) -> str:
        return f"{self.path}: {self.cause}"


class Refusal(Exception):
    """A cause, raised by a reader that does not know the file's name."""


def check_size(width: int, height: int, max_pixels: int) -> None:
    """Refuse an image from the size in its header."""
    if width * height > max_pixels:
        raise Refusal(
            f"{width} x {height} pixels is above the limit of {max_pixels:,}; "
            "raise it with --max-pixels (max_pixels in Python)"
        )


def cause_of(error: BaseException) -> str:
    """What went wrong, in a few words and without the file's name."""
    if isinstance(error, ImageError):
        return error.cause
    if isinstance(error, MemoryError):
        return "not enough memory"
    if isinstance(error, OSError) and error.strerror:
        return error.strerror[0].lower() + error.strerror[1:]
    return " ".join(str(error).split()) or type(error).__name__
