"""What every measured photo goes through. A bad photo never fails its test."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from kabelab.photo.image import Image, shrunk
from kabelab.photo.quality import require_light
from kabelab.read.photo import as_jpeg, read_photo
from kabelab.records.inputs import Inputs
from kabelab.report.exhibits import Overlay, ShownPhoto
from kabelab_schemas.findings import Finding, InputError

PREVIEW_PX = 1600
T = TypeVar("T")


@dataclass(frozen=True)
class Seen(Generic[T]):
    """What a photo gave, and what its page draws over it."""

    value: T | None
    overlay: Overlay
    findings: tuple[Finding, ...] = ()


@dataclass(frozen=True)
class Shot(Generic[T]):
    value: T | None
    shown: tuple[ShownPhoto, ...]  # empty if the file cannot be read
    findings: tuple[Finding, ...]


def shoot(name: str, inputs: Inputs, overlay: Overlay, measure: Callable[[Image], Seen[T]], is_typed: bool) -> Shot[T]:
    """The page shows the photo whether or not it can be measured. Where the value is typed, its faults are only notes."""
    image, file = None, None
    try:
        path, file = inputs.locate(name)
        image = read_photo(path)
        require_light(image)
        seen = measure(image)
    except InputError as error:
        seen = Seen(None, overlay, tuple(error.findings))
    findings = []
    for found in seen.findings:
        is_note = is_typed and found.code == "photo_unusable"
        findings.append(replace(found, file=found.file or file, severity="info" if is_note else found.severity))
    if image is None:
        return Shot(None, (), tuple(findings))
    height, width = image.shape[:2]
    preview, _ = shrunk(image, PREVIEW_PX)
    return Shot(seen.value, (ShownPhoto(name, (width, height), as_jpeg(preview), seen.overlay),), tuple(findings))
