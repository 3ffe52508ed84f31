"""Turn an image as its EXIF or TIFF orientation tag says."""

from typing import Any

from numpy.typing import NDArray

ORIENTATION_TAG = 274


def upright(image: NDArray[Any], orientation: object) -> NDArray[Any]:
    """A view of the image as a viewer shows it. Values other than 2 to 8 change nothing."""
    if orientation in (5, 6, 7, 8):
        image = image.swapaxes(0, 1)
    if orientation in (2, 3, 6, 7):
        image = image[:, ::-1]
    if orientation in (3, 4, 7, 8):
        image = image[::-1]
    return image
