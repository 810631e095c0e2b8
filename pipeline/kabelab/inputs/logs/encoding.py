"""Which encoding a log or a sheet was saved in. A library judges it, from a short list.

The lab's language does not shorten the list: a logger writes in its maker's encoding, wherever it stands.
"""

_UNICODE = ["utf-8", "utf-16", "utf-16-le", "utf-32"]
OF_LOGS = [*_UNICODE, "utf-8-sig", "utf-16-be", "cp932", "euc_jp", "cp1252", "cp1250"]
OF_SHEETS = [*_UNICODE, "cp932", "cp1252"]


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

    A sheet may have one Japanese word, which is too little for chardet: it takes 藁 for Western letters. Bytes
    seldom pair up into characters by chance, so the reading with most pairs is taken, or with none, the Western.
    """
    if _is_plain(data):
        return "utf-8"
    from charset_normalizer import from_bytes

    readings = from_bytes(data, cp_isolation=OF_SHEETS)
    best = max(readings, key=lambda each: (each.multi_byte_usage, each.encoding == "cp1252"), default=None)
    return best.encoding if best else None
