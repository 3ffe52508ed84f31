"""Find every circle in an image, to sub-pixel accuracy, with nothing to tune."""

from circledetect.circles import Circle, Circles

__all__ = ["Circle", "Circles"]
