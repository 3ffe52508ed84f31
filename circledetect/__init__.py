"""Find every circle in an image, to sub-pixel accuracy, with nothing to tune."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from circledetect.api import detect
    from circledetect.circles import Circle, Circles
    from circledetect.evaluation import evaluate
    from circledetect.files import read_frames

__all__ = ["Circle", "Circles", "detect", "evaluate", "read_frames"]
__version__ = "0.1.0"

# Names load on first use, so that the command line can set up NumPy's and OpenCV's environment
# before they are imported, and nobody waits for a part that they do not use.
_HOMES = {
    "Circle": "circles",
    "Circles": "circles",
    "detect": "api",
    "evaluate": "evaluation",
    "read_frames": "files",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
