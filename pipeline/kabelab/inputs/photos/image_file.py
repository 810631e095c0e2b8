"""Reading a JPEG, PNG, TIFF or HEIC photo, and writing a JPEG."""

import io
import warnings
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageOps

from kabelab_schemas.findings import InputError, refuse

MAX_PIXELS = 200_000_000
FORMATS = ["JPEG", "PNG", "TIFF", "BMP", "WEBP"]


def _opened(path: Path) -> Image.Image:
    with path.open("rb") as file:
        is_heif = file.read(12)[4:8] == b"ftyp"
    if is_heif:
        from pi_heif import register_heif_opener

        register_heif_opener()
    theirs, Image.MAX_IMAGE_PIXELS = Image.MAX_IMAGE_PIXELS, None  # Pillow's limit is under ours
    try:
        return Image.open(path, formats=["HEIF"] if is_heif else FORMATS)
    finally:
        Image.MAX_IMAGE_PIXELS = theirs


def read_photo(path: Path) -> NDArray[np.uint8]:
    """Return a photo upright and in RGB, or refuse it and say why."""
    try:
        with warnings.catch_warnings(action="ignore"), _opened(path) as photo:
            if photo.width * photo.height > MAX_PIXELS:
                raise refuse("too_large.file", limit="200 megapixels")
            ImageOps.exif_transpose(photo, in_place=True)
            if photo.mode.startswith(("I", "F")):  # 16 bits or floats, which Pillow would clip
                deep = np.asarray(photo, np.float32)
                full = 2 ** np.ceil(np.log2(max(deep.max(), 1)))
                return np.repeat((np.clip(deep / full, 0, 1) * 255).astype(np.uint8)[..., None], 3, 2)
            return np.asarray(photo if photo.mode == "RGB" else photo.convert("RGB"))
    except InputError:
        raise
    except FileNotFoundError:
        raise refuse("file_missing.path") from None
    except Exception as error:  # decoders raise whatever they trip on
        reason = "unknown format" if isinstance(error, Image.UnidentifiedImageError) else str(error)[:60]
        raise refuse("photo_unusable.file", reason=reason) from None


def as_jpeg(image: NDArray[np.uint8], quality: int = 80) -> bytes:
    """Encode an image as JPEG."""
    Image.fromarray(image).save(file := io.BytesIO(), "JPEG", quality=quality)
    return file.getvalue()
