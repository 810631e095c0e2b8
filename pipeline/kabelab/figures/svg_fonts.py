"""Makes an SVG's real text show on any machine.

A picture in a page may load no font from outside itself, so the Japanese letters that it uses are put in it.
"""

import base64
import io
import re
from functools import cache, lru_cache

from fontTools.fontBuilder import FontBuilder
from fontTools.ttLib import TTFont

from kabelab.figures.font import FONT

FAMILIES = ["DejaVu Sans", "IPAexGothic"]
_AS_WRITTEN = ", ".join(f"'{name}'" for name in FAMILIES)
# A drawing program uses only what is installed, so the usual fonts of Windows and macOS are named too.
_WITH_STAND_INS = "'DejaVu Sans', Arial, 'IPAexGothic', 'Yu Gothic', 'Hiragino Sans', sans-serif"
_EMBEDDED = "kabelab"
_JAPANESE = re.compile("[\u2160-\u217f\u3000-\uffef]")


@cache
def _japanese_font() -> TTFont:
    return TTFont(FONT, lazy=True)


@lru_cache(maxsize=256)
def _font_of(letters: str) -> str:
    """Return a font of only these letters, as base64. Copying glyphs is far quicker than fontTools' subsetting."""
    whole = _japanese_font()
    known = whole.getBestCmap()
    glyph_of = {ord(letter): known[ord(letter)] for letter in letters if ord(letter) in known}
    names = list(dict.fromkeys([whole.getGlyphName(0), *glyph_of.values()]))
    glyphs = {name: whole["glyf"][name] for name in names}
    for glyph in glyphs.values():
        glyph.removeHinting()  # hints call on tables that are not copied
    builder = FontBuilder(whole["head"].unitsPerEm)
    builder.updateHead(created=whole["head"].created, modified=whole["head"].modified)
    builder.font.recalcTimestamp = False
    builder.setupGlyphOrder(names)
    builder.setupCharacterMap(glyph_of)
    builder.setupGlyf(glyphs)
    builder.setupHorizontalMetrics({name: whole["hmtx"][name] for name in names})
    builder.setupHorizontalHeader(ascent=whole["hhea"].ascent, descent=whole["hhea"].descent)
    builder.setupNameTable({"familyName": _EMBEDDED, "styleName": "Regular"})
    builder.setupOS2()
    builder.setupPost(keepGlyphNames=False)
    file = io.BytesIO()
    builder.save(file)
    return base64.b64encode(file.getvalue()).decode()


def with_fonts(svg: str) -> str:
    """Return matplotlib's SVG with stand-in fonts named, and with its Japanese letters embedded."""
    svg = svg.replace(_AS_WRITTEN, _WITH_STAND_INS)
    letters = "".join(sorted(set(_JAPANESE.findall(svg))))
    if not letters:
        return svg
    face = f"@font-face{{font-family:{_EMBEDDED};src:url(data:font/ttf;base64,{_font_of(letters)})}}"
    # Unless it is the first font named, Chromium keeps the boxes that it drew before the font had loaded.
    first = f"text{{font-family:{_EMBEDDED}, {_WITH_STAND_INS} !important}}"
    return svg.replace("</style>", f"{face}{first}</style>", 1)
