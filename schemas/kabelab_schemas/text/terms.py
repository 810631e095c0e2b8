"""The label and the unit of every sheet key and table column. The labels are in `labels/`."""

import unicodedata
from pathlib import Path

from kabelab_schemas.text.sentences import load_sentences

_LABELS = Path(__file__).with_name("labels")

# Longer suffixes come before those that they end with.
_UNITS = {
    "_kn_per_rad": "kN/rad", "_kn_per_mm": "kN/mm", "_kn_rad": "kN·rad", "_kn_mm": "kN·mm", "_g_cm3": "g/cm³",
    "_mm2": "mm²", "_mpa": "MPa", "_rad": "rad", "_deg": "°", "_pct": "%", "mm_per_px": "mm/px", "_px": "px",
    "_kn": "kN", "_mm": "mm", "_g": "g", "_s": "s",
}  # fmt: skip


def glossary() -> dict[str, list[str]]:
    """Return every name's label, in English and in Japanese."""
    return load_sentences(_LABELS)


def caseless(name: str) -> str:
    """Fold a name's letter case and width, for matching."""
    return unicodedata.normalize("NFKC", name).casefold().strip()


def unit_of(name: str) -> str:
    """Return the unit that a name's ending gives, or an empty text."""
    return next((unit for suffix, unit in _UNITS.items() if name.endswith(suffix)), "")


def label(name: str, language: str = "en", within: str = "") -> str:
    """A name's label. `within` is its table or section, where the name may have a meaning of its own."""
    terms = glossary()
    english, japanese = terms.get(f"{within}/{name}") or terms[name]
    return japanese if language == "ja" else english


def heading(name: str, language: str = "en", within: str = "") -> str:
    """Return a name's label with its unit in brackets."""
    unit = unit_of(name)
    return label(name, language, within) + (f" [{unit}]" if unit else "")


def one_in(drift_rad: float) -> str:
    """A drift as the trade writes it: 1/150."""
    if drift_rad == 0:
        return "0"
    n = 1 / abs(drift_rad)
    return f"{'-' if drift_rad < 0 else ''}1/" + (f"{n:.0f}" if n >= 100 else f"{n:.3g}")
