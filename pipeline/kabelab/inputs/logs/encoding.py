"""Which encoding a text file is in. charset_normalizer judges it, from a sample of bounded size."""

import math
import re

# Each in order of preference: "µm" in cp1252 is an equally good "ｵm" in cp932.
WIDE = ["utf_16", "utf_32", "utf_16_le", "utf_16_be"]
NARROW = ["utf_8", "cp1252", "cp932", "cp1250", "euc_jp"]
PAIRS = 2  # the credit for bytes that pair up into characters, which they seldom do by chance
SAMPLE = 1 << 12  # bytes
STEP = 1 << 16  # bytes that are searched at a time for anything outside ASCII
# In UTF-16 and UTF-32 every digit has zero bytes beside it, so their lines cannot be sampled as bytes.
_WIDE_CHARACTER = re.compile(rb"[^\0]\0{1,3}[^\0]")


def _lines_outside_ascii(data: bytes) -> bytes:
    """In a log these are a few lines among thousands, and the others say nothing of the encoding."""
    sample = b""
    start = 0
    while start < len(data) and len(sample) < SAMPLE:
        stop = data.find(b"\n", start + STEP) + 1 or len(data)
        if not data[start:stop].isascii():
            for line in data[start:stop].splitlines(keepends=True):
                may_be_cut = bool(sample) and not line.endswith((b"\n", b"\r"))
                if len(sample) < SAMPLE and len(line) < STEP and not line.isascii() and not may_be_cut:
                    sample += line
        start = stop
    return sample


def find_encoding(data: bytes) -> str | None:
    """None if the bytes are in none of the encodings that labs use."""
    if len(_WIDE_CHARACTER.findall(data, 0, SAMPLE)) > data.count(b"\n", 0, SAMPLE):
        sample = data[:SAMPLE]
        candidates = WIDE
    else:
        sample = _lines_outside_ascii(data)
        candidates = NARROW
    if not sample:
        return "utf_8"  # ASCII is the same in them all, and most files need not wait for the import

    from charset_normalizer import CharsetMatch, from_bytes

    def rank(match: CharsetMatch) -> tuple[bool, float, int]:
        """The library's own order settles a tie by the codecs' names, and takes 土壁試験 for Western letters."""
        is_utf_8 = match.encoding == "utf_8"  # other text is almost never valid UTF-8
        oddness = round(match.chaos - PAIRS * match.multi_byte_usage, 2)
        preference = min(candidates.index(name) for name in match.could_be_from_charset)
        return not is_utf_8, oddness, preference

    # A header is full of symbols, so no amount of them rules an encoding out.
    matches = from_bytes(sample, cp_isolation=candidates, threshold=math.inf, preemptive_behaviour=False)
    best = min(matches, key=rank, default=None)
    if best is None:
        return None
    return min(best.could_be_from_charset, key=candidates.index)
