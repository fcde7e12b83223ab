"""An image's pixels as the greys that Nav2's map server makes of them."""

import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from graph_builder.kernels import Flags
from mgsp_base.errors import InputError
from mgsp_base.files.overwriting import ledger
from mgsp_base.limits import MOST_IMAGE, MOST_PIXELS, require_at_most
from mgsp_base.notices import notify

SUFFIXES = (
    ".pgm",
    ".png",
    ".bmp",
    ".jpg",
    ".jpeg",
    ".tif",
    ".tiff",
    ".gif",
    ".ppm",
    ".pbm",
    ".pnm",
)
# Pillow loads all its decoders to try one that `preinit` has not, so TIFF comes last.
_FORMATS = ("PPM", "PNG", "BMP", "JPEG", "GIF", "TIFF")
# Rec. 601, in thousandths.
_LUMA = np.array([299, 587, 114], dtype=np.uint32)
_SIXTEEN_BITS_A_GREY = 257
_SHRINK = "crop the image, or give a coarser one"


class Greys(NamedTuple):
    """From 0 for black to 255 for white, bottom row first, and where the image is `opaque`."""

    values: NDArray[np.uint8]
    opaque: Flags


def read_greys(file: Path) -> Greys:
    """Read an image of any depth and colour."""
    ledger().note_input(file)
    try:
        require_at_most("bytes of image", file.stat().st_size, MOST_IMAGE, _SHRINK)
        if not file.is_file():
            raise OSError("not a file")
        with warnings.catch_warnings():
            # Pillow warns of sizes that are refused here, and of metadata that is not used.
            warnings.simplefilter("ignore")
            Image.preinit()
            with Image.open(file, formats=_FORMATS) as image:
                require_at_most("pixels", image.width * image.height, MOST_PIXELS, _SHRINK)
                _require_whole_text(image, file)
                if getattr(image, "is_animated", False):
                    notify(f"{file.name} has several pages; reading only the first")
                values, opaque = _greys(image)
    except InputError:
        raise
    except Image.DecompressionBombError:
        raise InputError(f"its pixels are over the limit of {MOST_PIXELS:,}; {_SHRINK}") from None
    except FileNotFoundError:
        raise InputError(
            f"the image {file} cannot be read, as it is missing; check its path"
        ) from None
    except Exception as error:  # Each of Pillow's decoders has errors of its own.
        cause = "not PGM, PNG or BMP" if isinstance(error, Image.UnidentifiedImageError) else error
        raise InputError(
            f"the image {file} cannot be read ({cause!s:.100}); check that it is whole"
        ) from None
    return Greys(values[::-1], opaque[::-1])


def _require_whole_text(image: Image.Image, file: Path) -> None:
    """Pillow would take many seconds to get to the end of a large ASCII image that is cut short."""
    decoder, _, offset, _ = image.tile[0]  # type: ignore[attr-defined]
    if decoder == "ppm_plain" and image.mode != "1":
        is_word = np.fromfile(file, np.uint8, offset=offset - 1) > ord(" ")
        words = np.count_nonzero(is_word[1:] > is_word[:-1])
        if words < image.width * image.height * len(image.getbands()):
            raise OSError("it is truncated")


def _greys(image: Image.Image) -> tuple[NDArray[np.uint8], Flags]:
    opaque = np.ones((image.height, image.width), dtype=bool)
    if image.mode.startswith("I"):
        # Pillow clips 16-bit greys to 8 bits where it should scale them.
        deep = np.asarray(image)
        opaque &= deep != image.info.get("transparency", -1)
        return (deep // _SIXTEEN_BITS_A_GREY).astype(np.uint8), opaque
    if image.mode in ("1", "L") and "transparency" not in image.info:
        return np.asarray(image.convert("L")), opaque
    values = np.empty(opaque.shape, np.uint8)
    band = max(2**20 // image.width, 1)
    for top in range(0, image.height, band):
        rows = image.crop((0, top, image.width, min(top + band, image.height)))
        pixels = np.asarray(rows.convert("RGBA"))
        # GraphicsMagick rounds the luma to 16 bits, and cuts that down to 8.
        deep = (pixels[..., :3] @ _LUMA * _SIXTEEN_BITS_A_GREY + 500) // 1000
        values[top : top + band] = deep // _SIXTEEN_BITS_A_GREY
        opaque[top : top + band] = pixels[..., 3] == 255
    return values, opaque
