"""Which encoding a log or a sheet was saved in. A library judges it, from a short list.

The lab's language does not shorten the list: a logger writes in its maker's encoding, wherever it stands.
"""

import math

OF_LOGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp932", "euc_jp", "cp1252", "cp1250"]
# In order of preference: "µm" in cp1252 is an equally good "ｵm" in cp932.
OF_SHEETS = ["utf_8", "cp1252", "cp932", "cp1250", "euc_jp"]
PAIRS = 2  # the credit for bytes that pair up into characters, which they seldom do by chance


def _is_plain(data: bytes) -> bool:
    """Most files are ASCII, and need not wait for a library's import. UTF-16 has a zero in its first character."""
    return data.isascii() and b"\0" not in data[:2]


def log_encoding(data: bytes) -> str | None:
    """Return a log's encoding, or None if it is in none of those listed."""
    if _is_plain(data):
        return "utf-8"
    import chardet

    written = data.replace(bytes(8), b"")  # the run of zeros that a power cut leaves would pass for UTF-16
    return chardet.detect(written, include_encodings=OF_LOGS, compat_names=False, no_match_encoding=None)["encoding"]


def sheet_encoding(data: bytes) -> str | None:
    """Return a sheet's encoding, or None if it is in none of those listed.

    A sheet may have one word outside ASCII, which is too little for chardet: it takes 藁 for Western letters.
    """
    if _is_plain(data) or b"\0" in data:  # only UTF-16 and UTF-32 have zeros, and one word does not matter there
        return log_encoding(data)
    from charset_normalizer import CharsetMatch, from_bytes

    def oddness(reading: CharsetMatch) -> float:
        if reading.encoding == "utf_8":  # other text is almost never valid UTF-8
            return -math.inf
        return round(reading.chaos - PAIRS * reading.multi_byte_usage, 2)

    telling = b"".join(line for line in data.splitlines(keepends=True) if not line.isascii())
    readings = from_bytes(telling, cp_isolation=OF_SHEETS, threshold=math.inf)
    by_name = {name: oddness(reading) for reading in readings for name in reading.could_be_from_charset}
    return min((name for name in OF_SHEETS if name in by_name), key=by_name.__getitem__, default=None)
