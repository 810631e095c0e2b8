"""`kabelab angle`: measure the failure planes in photos of cylinders."""

from pathlib import Path

from kabelab.inputs.photos.measure_file import measure_failure_angle
from kabelab.output.words import Words
from kabelab_flows.commands.photo_lines import print_lines


def _measure(photo: Path) -> list[float]:
    plane = measure_failure_angle(photo)
    return [plane.angle_deg, plane.sd_deg]


def angle(w: Words, photos: list[Path], as_json: bool) -> bool:
    """Print each photo's angle and its standard deviation. Return whether every file could be read."""
    return print_lines(w, photos, as_json, ["failure_angle_deg", "photo_angle_sd_deg"], _measure)
