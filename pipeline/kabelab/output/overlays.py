"""Draw what was measured over a photo, and word its values. The pages and the app share this."""

from collections.abc import Iterable
from typing import Literal

from kabelab.output.exhibits import Overlay, Pixels
from kabelab.output.words import Words

Pen = Literal["outline", "crack", "drawn", "erased", "measure", "hidden", "spalled"]
_PENS: dict[Pen, str] = {
    "outline": 'stroke="#00d0ff" stroke-width="1.5"',
    "crack": 'stroke="#ff2020" stroke-width="1.5"',
    "drawn": 'stroke="#30ff60" stroke-width="2"',
    "erased": 'stroke="#ffffff" stroke-width="1" stroke-dasharray="3 3"',
    "measure": 'stroke="#ffe600" stroke-width="2.5" stroke-dasharray="7 4"',
    "hidden": 'stroke="#b060ff" stroke-width="1.5"',
    "spalled": 'stroke="#ff9000" stroke-width="2"',
}


def box_corners(left: float, top: float, right: float, bottom: float) -> Pixels:
    """Return a box's corners, clockwise from the top left."""
    return (left, top), (right, top), (right, bottom), (left, bottom)


def closed(points: Pixels) -> Pixels:
    """Close an outline by repeating its first point."""
    return (*points, points[0])


def svg_lines(pen: Pen, lines: Iterable[Pixels | None]) -> str:
    """Draw lines as one SVG path. It holds only numbers, so it is safe in a page."""
    moves = "".join("M" + " ".join(f"{x:g} {y:g}" for x, y in line) for line in lines if line)
    if not moves:
        return ""
    return f'<path class="pen-{pen}" d="{moves}" fill="none" {_PENS[pen]} vector-effect="non-scaling-stroke"/>'


def overlay_svg(overlay: Overlay) -> str:
    """Draw a whole overlay as SVG paths, in the upright photo's pixels."""
    outlines = [closed(points) for points in (overlay.corners, overlay.outline) if points]
    bar = overlay.scale.points_px if overlay.scale else None
    return "".join(
        [
            svg_lines("hidden", overlay.hidden),
            svg_lines("spalled", overlay.spalled),
            svg_lines("outline", outlines),
            svg_lines("erased", [closed(box_corners(*box)) for box in overlay.erased]),
            svg_lines("crack", overlay.lines or ()),
            svg_lines("drawn", overlay.drawn),
            svg_lines("measure", [*overlay.spans, overlay.trace, bar]),
        ]
    )


def _wall_values(w: Words, overlay: Overlay) -> list[str]:
    values = [w("photo_no_h_prime"), f"{w.label('total_length_mm')} {overlay.total:.0f} mm"]
    if overlay.h_prime is not None:
        values[0] = f"h′ {'≥' if overlay.is_lower_bound else '='} {overlay.h_prime:.0f} mm"
    if overlay.spalled_mm2:
        values.append(f"{w.label('spalled_area_mm2')} {overlay.spalled_mm2 / 1e6:.3f} m²")
    if overlay.hidden_share:
        values.append(f"{w.label('hidden_share')} {100 * overlay.hidden_share:.1f} %")
    return values


def overlay_values(w: Words, overlay: Overlay) -> str:
    """Word a photo's measured values, with any value from before a correction and any that was typed instead."""
    if overlay.kind == "picture":
        return ""
    values = []
    if overlay.total is not None:
        values += _wall_values(w, overlay)
    if overlay.angle is not None:
        values.append(f"αf = {overlay.angle:.1f}°")
    if overlay.area_px and overlay.mm_per_px:
        values.append(f"{w.label('area_mm2')} {overlay.area_px * overlay.mm_per_px**2:.0f} mm²")
    if not values:
        values.append(w("unmeasured"))
    pattern = "h′ = {:.0f} mm" if overlay.kind == "wall" else "αf = {:.1f}°"
    if overlay.found is not None and overlay.found not in (overlay.h_prime, overlay.angle):
        values.append(w("photo_as_found", value=pattern.format(overlay.found)))
    if overlay.typed is not None:
        values.append(w("photo_as_typed", value=pattern.format(overlay.typed)))
    return " · ".join(values)
