"""Which encoding a log or a sheet was saved in. charset_normalizer judges it, from a short list.

The lab's language does not shorten the list: a logger writes in its maker's encoding, wherever it stands.
"""

import io
import math
import re
from collections.abc import Iterator
from itertools import filterfalse, islice

# Each in order of preference: "µm" in cp1252 is an equally good "ｵm" in cp932.
WIDE = ["utf_16", "utf_32", "utf_16_le", "utf_16_be"]
NARROW = ["utf_8", "cp1252", "cp932", "cp1250", "euc_jp"]
PAIRS = 2  # the credit for bytes that pair up into characters, which they seldom do by chance
SAMPLE_BYTES, SAMPLE_LINES = 4096, 100  # more would only take longer
BLOCK_BYTES = 65536  # a long log is all numbers, and is passed over a block at a time
_WIDE_CHARACTER = re.compile(rb"[^\0]\0{1,3}[^\0]")  # in UTF-16 and UTF-32, every digit has zero bytes beside it


def _lines_beyond_ascii(data: bytes) -> Iterator[bytes]:
    """Yield each line that has a byte outside ASCII."""
    file = io.BytesIO(data)
    while block := file.read(BLOCK_BYTES) + file.readline():
        if not block.isascii():
            yield from filterfalse(bytes.isascii, block.splitlines(keepends=True))


def find_encoding(data: bytes) -> str | None:
    """Return the encoding, or None if it is none of those listed.

    A file may have a single word outside ASCII. Given the whole file, or left to their own order, chardet and
    charset_normalizer both take 藁 for Western letters or Höhe for kanji.
    """
    head = data[:SAMPLE_BYTES]
    if len(_WIDE_CHARACTER.findall(head)) > head.count(b"\n"):
        sample, candidates = head, WIDE
    elif data.isascii():
        return "utf_8"  # most files need not wait for the import
    else:
        lines = list(islice(_lines_beyond_ascii(data), SAMPLE_LINES))
        whole = [line for line in lines if line.endswith((b"\n", b"\r"))]  # the last may end in half a character
        sample, candidates = b"".join(whole or lines), NARROW

    from charset_normalizer import from_bytes

    # A header is full of symbols, so no amount of them rules an encoding out.
    readings = from_bytes(sample, cp_isolation=candidates, threshold=math.inf, preemptive_behaviour=False)
    oddness = {
        name: round(reading.chaos - PAIRS * reading.multi_byte_usage, 2)
        for reading in readings
        for name in reading.could_be_from_charset
    }
    if "utf_8" in oddness:  # other text is almost never valid UTF-8
        return "utf_8"
    return min((name for name in candidates if name in oddness), key=oddness.__getitem__, default=None)
