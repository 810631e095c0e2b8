"""Check a wall's sheet against itself: sizes that do not fit each other, and layers whose constants disagree."""

from dataclasses import dataclass

from kabelab.kinds.shared.cyclic.options import judge_wall_options
from kabelab.kinds.shared.plausible import COLUMN, WALL, implausible
from kabelab.methods.soil.strength import cohesion_mpa
from kabelab_schemas.findings import Finding, finding
from kabelab_schemas.sheets.wall.models import BlockWall, Layer, Model, MudFrame, MudWall, StandardSkeleton
from kabelab_schemas.sheets.wall.sheet import WallSheet

OVERHANG_MM = 600  # gauges, and a photo's corners, lie on the frame or on short brackets: 300 mm each side at most
FRAME_MM = 450  # a deep beam and a sill, which a gauge height takes in and a clear height does not
LEAST_GAUGED = 0.6  # of the model's height: gauges any closer measure a part of the wall
MOST_BAYS = 5  # uplift gauges, or a model, may span one bay of this many
SQUATTEST, SLENDEREST = 3, 10  # length over height, and height over length, of any wall that is racked
WIDEST_BASE = 2.5  # of the gauge height; exchanging a 1P wall's two distances gives more
SMALLEST_PANEL = 1 / 8  # of the wall's longer side; a size typed in cm gives less
COHESION_FACTOR = 1.5  # means of scattered cylinders miss the formula by up to 1.3 times (Ochi 2019)


@dataclass(frozen=True)
class Size:
    """A size in mm, with the sheet's key that gave it."""

    key: str
    mm: float


def _size(key: str, mm: float | None, usual: tuple[float, float]) -> Size | None:
    """Return a size to compare, or None if it is missing or implausible. An implausible one has its own warning."""
    return Size(key, mm) if mm is not None and usual[0] <= mm <= usual[1] else None


def _misfit(size: Size, other: Size) -> Finding:
    about = f"{size.key}.{other.key}"
    return finding("implausible.sizes", about=about, name=size.key, value=size.mm, other=other.key, theirs=other.mm)


def _model_width(model: Model) -> Size | None:
    if isinstance(model, MudFrame):
        bays = {panel.bay: panel.width_mm for panel in model.panels}
        return _size("model.panels.width_mm", sum(bays.values()), WALL["width_mm"])
    return None if isinstance(model, BlockWall) else _size("model.width_mm", model.width_mm, WALL["width_mm"])


def _model_height(model: Model) -> Size | None:
    if isinstance(model, BlockWall):
        return _size("model.load_height_mm", model.load_height_mm, WALL["height_mm"])
    if isinstance(model, StandardSkeleton) and model.panel == "small":
        return None  # a hanging or sill panel fills only part of its frame
    return _size("model.height_mm", model.height_mm, WALL["height_mm"])


def _gauge_misfits(length: Size | None, height: Size | None, base: Size | None) -> list[Finding]:
    found = []
    if length and base and not length.mm / MOST_BAYS <= base.mm <= length.mm + OVERHANG_MM:
        found.append(_misfit(base, length))
    elif length and height and not height.mm / SLENDEREST <= length.mm <= SQUATTEST * height.mm:
        found.append(_misfit(height, length))
    elif not length and base and height and not height.mm / SLENDEREST <= base.mm <= WIDEST_BASE * height.mm:
        found.append(_misfit(base, height))
    return found


def _model_misfits(model: Model, length: Size | None, height: Size | None) -> list[Finding]:
    found = []
    own_width, own_height = _model_width(model), _model_height(model)
    if length and own_width and not length.mm / MOST_BAYS <= own_width.mm <= length.mm:
        found.append(_misfit(own_width, length))
    if height and own_height and not LEAST_GAUGED * own_height.mm <= height.mm <= own_height.mm + FRAME_MM:
        found.append(_misfit(own_height, height))
    return found


def _largest(sizes: list[Size | None]) -> Size | None:
    return max(filter(None, sizes), key=lambda size: size.mm, default=None)


def _photo_misfits(size_mm: tuple[float, float], width: Size | None, height: Size | None) -> list[Finding]:
    """Check a photo's panel size. It may show one panel of several, but no more than the wall."""
    found = implausible({"photos": {"width_mm": size_mm[0], "height_mm": size_mm[1]}}, WALL)
    if found:
        return found
    for mm, wall in zip(size_mm, (width, height), strict=True):
        if wall and mm > wall.mm + OVERHANG_MM:
            found.append(_misfit(Size("photos.size_mm", mm), wall))
    longer = _largest([width, height])
    if longer and max(size_mm) < SMALLEST_PANEL * longer.mm:
        found.append(_misfit(Size("photos.size_mm", max(size_mm)), longer))
    return found


def _size_misfits(sheet: WallSheet) -> list[Finding]:
    length = _size("length_mm", sheet.length_mm, WALL["length_mm"])
    # With no log the distances are unused, and may be only the lab's defaults for another rig.
    height = _size("gauges.height_mm", sheet.gauges.height_mm, WALL["height_mm"]) if sheet.log else None
    uses_base = sheet.log and sheet.loading == "tie_rod"
    base = _size("gauges.base_mm", sheet.gauges.base_mm, WALL["base_mm"]) if uses_base else None
    found = _gauge_misfits(length, height, base)
    for model in sheet.all_models:
        found += _model_misfits(model, length, height)

    wall_width = _largest([length, *map(_model_width, sheet.all_models)])
    wall_height = _largest([height, *map(_model_height, sheet.all_models)])
    for photo in sheet.photos:
        if photo.measure and photo.size_mm:
            found += _photo_misfits(photo.size_mm, wall_width, wall_height)
    for column in sheet.columns:
        apart = _size("columns.gauge_distance_mm", column.gauge_distance_mm, COLUMN["gauge_distance_mm"])
        if apart and wall_height and apart.mm > wall_height.mm:
            found.append(_misfit(apart, wall_height))
    return found


def _layers(model: Model) -> list[Layer]:
    if isinstance(model, MudFrame):
        return [layer for panel in model.panels for layer in panel.layers]
    return model.layers if isinstance(model, MudWall) else []


def _cohesion_misfits(layer: Layer) -> list[Finding]:
    if layer.c_mpa is None or layer.sigma_u_mpa is None or layer.phi_deg is None:
        return []
    follows = cohesion_mpa(layer.sigma_u_mpa, layer.phi_deg)
    if follows / COHESION_FACTOR <= layer.c_mpa <= follows * COHESION_FACTOR:
        return []
    return [finding("implausible.layer", c=layer.c_mpa, sigma_u=layer.sigma_u_mpa, phi=layer.phi_deg, follows=follows)]


def judge_sheet(sheet: WallSheet) -> list[Finding]:
    """Warn of implausible values, unusual options and contradictions in a wall's sheet."""
    found = implausible(sheet.model_dump(include={"length_mm", "gauges", "measured", "model", "models"}), WALL)
    found += implausible(sheet.model_dump(include={"columns"}), COLUMN)
    found += _size_misfits(sheet)
    found += judge_wall_options(sheet)
    for model in sheet.all_models:
        for layer in _layers(model):
            found += _cohesion_misfits(layer)
    return found
