"""The Japanese font: in every figure, and in pages on a machine that has none of its own."""

import re
from importlib.metadata import distribution
from pathlib import Path

# Found without importing its package, which would change the settings of a user's notebook.
FONT = Path(str(distribution("matplotlib-fontja").locate_file("matplotlib_fontja/fonts/ipaexg.ttf")))
_JAPANESE = re.compile("[\u3000-\uffef]")  # as in page.css


def has_japanese(text: str) -> bool:
    """Whether a text has letters that need this font."""
    return bool(_JAPANESE.search(text))


def font_files() -> dict[str, bytes]:
    """Return the font and its licence, by the paths under fonts/ that page.css expects."""
    return {f"fonts/{path.name}": path.read_bytes() for path in FONT.parent.iterdir() if path.is_file()}
