"""A wall in its rig, with its gauges named as the form names them."""

from html import escape

from nicegui import ui

from kabelab.output.words import Words
from kabelab_schemas.sheets.description import describe_all
from kabelab_schemas.sheets.wall.sheet import Gauges, WallChannels

_SKETCH = """<svg viewBox="0 0 680 330" font-size="15" role="img" aria-label="{title}">
<defs>
  <marker id="gauge-tip" viewBox="0 0 10 10" refX="9" refY="5" markerWidth="5" markerHeight="5" orient="auto">
    <path d="M0 0L10 5L0 10z" fill="#0072b2"/></marker>
  <marker id="size-tip" viewBox="0 0 10 10" refX="10" refY="5" markerWidth="8" markerHeight="8"
    orient="auto-start-reverse"><path d="M0 1L10 5L0 9z"/></marker>
</defs>
<rect x="215" y="262" width="230" height="10" fill="#bbb"/>
<rect x="280" y="50" width="100" height="196" fill="#eee4d2"/>
<path d="M264 50h16v196h-16zM380 50h16v196h-16zM235 34h190v16H235zM235 246h190v16H235z" fill="#dcb984" stroke="#6b5230"/>
<g stroke="#0072b2" stroke-width="2.5" marker-end="url(#gauge-tip)">
  <path d="M165 42H233"/><path d="M425 42H475"/><path d="M425 254H475"/><path d="M254 236V185"/><path d="M406 236V185"/>
</g>
<g fill="#0072b2">
  <text x="158" y="47" text-anchor="end">{load}</text>
  <text x="428" y="26">{top}</text>
  <text x="450" y="280">{bottom}</text>
  <text x="244" y="200" text-anchor="end">{uplift_left}</text>
  <text x="414" y="200">{uplift_right}</text>
</g>
<path d="M482 42H668M482 254H668M254 240V300M406 240V300" stroke="#777" stroke-dasharray="3 3"/>
<g stroke="black" marker-start="url(#size-tip)" marker-end="url(#size-tip)">
  <path d="M660 42V254"/><path d="M254 294H406"/>
</g>
<text x="652" y="120" text-anchor="end">{height_mm}</text>
<text x="330" y="320" text-anchor="middle">{base_mm}</text>
</svg>"""


def gauge_sketch(w: Words) -> None:
    """Draw the sketch."""
    fields = [*describe_all(WallChannels), *describe_all(Gauges)]
    labels = {field.key: escape(field.label[w.language]) for field in fields}
    ui.html(_SKETCH.format(title=escape(w("form_sketch")), **labels), sanitize=False).classes("form-sketch")
    ui.label(w("form_sketch")).classes("form-help")
