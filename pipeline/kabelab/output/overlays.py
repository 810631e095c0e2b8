"""Draw what was measured over a photo, and word its values. The pages and the app share this."""

from collections.abc import Iterable, Sequence
from html import escape
from itertools import pairwise
from typing import Literal

from kabelab.output.exhibits import JUMP_CLASSES_MM, MovedOverlay, Overlay, Pixels, ShownPhoto
from kabelab.output.words import Words

Pen = Literal["outline", "crack", "drawn", "erased", "measure", "hidden", "spalled", "old", "field"]
Colouring = Literal["slip", "opening"]
_PENS: dict[Pen, str] = {
    "outline": 'stroke="#00d0ff" stroke-width="1.5"',
    "crack": 'stroke="#ff2020" stroke-width="1.5"',
    "drawn": 'stroke="#30ff60" stroke-width="2"',
    "erased": 'stroke="#ffffff" stroke-width="1" stroke-dasharray="3 3"',
    "measure": 'stroke="#ffe600" stroke-width="2.5" stroke-dasharray="7 4"',
    "hidden": 'stroke="#b060ff" stroke-width="1.5"',
    "spalled": 'stroke="#ff9000" stroke-width="2"',
    "old": 'stroke="#d8d8d8" stroke-width="1.5"',
    "field": 'stroke="#ffffff" stroke-width="1" stroke-opacity="0.85"',
}
_CLASS_COLOURS = ("#0d0887", "#1f78ff", "#00e0b0", "#f0f921", "#ff7ad9", "#a00020")  # for each of JUMP_CLASSES_MM
# As shares of the photo's longer side.
_PIN_HEAD = 1 / 600
_SCALE_ROW = 1 / 32


def box_corners(left: float, top: float, right: float, bottom: float) -> Pixels:
    """Return a box's corners, clockwise from the top left."""
    return (left, top), (right, top), (right, bottom), (left, bottom)


def closed(points: Pixels) -> Pixels:
    """Close an outline by repeating its first point."""
    return (*points, points[0])


def _moves(lines: Iterable[Pixels | None]) -> str:
    return "".join("M" + " ".join(f"{x:g} {y:g}" for x, y in line) for line in lines if line)


def svg_lines(pen: Pen, lines: Iterable[Pixels | None]) -> str:
    """Draw lines as one SVG path. It holds only numbers, so it is safe in a page."""
    moves = _moves(lines)
    if not moves:
        return ""
    return f'<path class="pen-{pen}" d="{moves}" fill="none" {_PENS[pen]} vector-effect="non-scaling-stroke"/>'


def _field_svg(moved: MovedOverlay, size: tuple[int, int]) -> str:
    heads = "".join(f"M{x:g} {y:g}h0" for (x, y), _ in moved.arrows)
    width = 2 * _PIN_HEAD * max(size)
    dots = f'<path d="{heads}" stroke="#fff" stroke-linecap="round" style="stroke-width: {width:g}"/>'
    return f'<g class="field">{svg_lines("field", moved.arrows)}{dots}</g>'


def _coloured_svg(w: Words, moved: MovedOverlay, size: tuple[int, int], by: Colouring) -> str:
    """Draw the cracks in the colours of their slip or opening, with the scale in the top left corner."""
    row = _SCALE_ROW * max(size)
    parts = [f'<rect width="{6 * row:g}" height="{(len(JUMP_CLASSES_MM) + 1.6) * row:g}" fill="#fff" opacity="0.85"/>']
    labels = [f"{low:g} – {high:g}" for low, high in pairwise(JUMP_CLASSES_MM)] + [f"≥ {JUMP_CLASSES_MM[-1]:g}"]
    parts.append(f'<text x="{0.3 * row:g}" y="{row:g}">{escape(w(f"photo_by_{by}"))} [mm]</text>')
    classes = moved.slip if by == "slip" else moved.opening
    for number, (colour, text, lines) in enumerate(zip(_CLASS_COLOURS, labels, classes, strict=True), 2):
        swatch = (0.3 * row, (number - 0.25) * row), (1.5 * row, (number - 0.25) * row)
        pen = f'fill="none" stroke="{colour}" stroke-width="4" stroke-linejoin="round"'
        parts.append(
            f'<path class="pen-jump" d="{_moves([swatch, *lines])}" {pen} vector-effect="non-scaling-stroke"/>'
        )
        parts.append(f'<text x="{1.9 * row:g}" y="{number * row:g}">{text}</text>')
    return f'<g class="by-{by}" font-size="{0.75 * row:g}" fill="#111">{"".join(parts)}</g>'


def overlay_svg(w: Words, photo: ShownPhoto, by: Sequence[Colouring] = ("slip",), has_field: bool = True) -> str:
    """Draw a photo's whole overlay as SVG, in its upright pixels. Cracks that moved are drawn once for each of `by`."""
    overlay = photo.overlay
    moved = overlay.moved
    outlines = [closed(points) for points in (overlay.corners, overlay.outline) if points]
    bar = overlay.scale.points_px if overlay.scale else None
    return "".join(
        [
            svg_lines("hidden", overlay.hidden),
            svg_lines("spalled", overlay.spalled),
            svg_lines("outline", outlines),
            svg_lines("erased", [closed(box_corners(*box)) for box in overlay.erased]),
            _field_svg(moved, photo.size) if moved and has_field else "",
            svg_lines("old", moved.old if moved else ()),
            svg_lines("old" if overlay.is_before else "crack", overlay.lines or ()),
            *(_coloured_svg(w, moved, photo.size, each) for each in by if moved),
            svg_lines("drawn", overlay.drawn),
            svg_lines("measure", [*overlay.spans, overlay.trace, bar]),
        ]
    )


def overlay_key(w: Words, overlay: Overlay) -> str:
    """Say what an overlay's colours mean."""
    if overlay.moved:
        return w("photo_key_moved")
    return w("photo_key_before" if overlay.is_before else f"photo_key_{overlay.kind}")


def _movement_values(w: Words, moved: MovedOverlay) -> list[str]:
    sizes = dict(
        max_slip_mm=moved.max_slip_mm, max_opening_mm=moved.max_opening_mm, smallest_jump_mm=moved.smallest_jump_mm
    )
    values = [f"{w.label(name)} {size_mm:.1f} mm" for name, size_mm in sizes.items()]
    return [*values, w("photo_magnified", times=moved.magnification)]


def _wall_values(w: Words, overlay: Overlay) -> list[str]:
    if overlay.is_before:
        return [w("photo_old_length", length=overlay.total)]
    values = [w("photo_no_h_prime"), f"{w.label('total_length_mm')} {overlay.total:.0f} mm"]
    if overlay.h_prime is not None:
        values[0] = f"h′ {'≥' if overlay.is_lower_bound else '='} {overlay.h_prime:.0f} mm"
    if overlay.spalled_mm2:
        values.append(f"{w.label('spalled_area_mm2')} {overlay.spalled_mm2 / 1e6:.3f} m²")
    if overlay.hidden_share:
        values.append(f"{w.label('hidden_share')} {100 * overlay.hidden_share:.1f} %")
    return values + (_movement_values(w, overlay.moved) if overlay.moved else [w("photo_by_appearance")])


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
