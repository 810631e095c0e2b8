"""Which encoding a text file is in."""

import codecs
import re

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"), (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"),
]  # fmt: skip
_STEP = 1 << 16
_CONTROL = bytes([*range(9), *range(14, 26), *range(28, 32)])


def wide_encoding(head: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or UTF-16 where every other byte is zero."""
    for mark, name in _MARKS:
        if head.startswith(mark):
            return name
    even, odd = head[0:_STEP:2].count(0), head[1:_STEP:2].count(0)
    if max(even, odd) > min(len(head), _STEP) / 5 and min(even, odd) < max(even, odd) / 10:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def is_binary(head: bytes) -> bool:
    head = head[:_STEP].rstrip(b"\0")
    controls = head.replace(b"\0", b"")  # a power cut leaves one run of zeros in a text file
    scattered = len(re.findall(rb"\0+", head)) + len(controls) - len(controls.translate(None, _CONTROL))
    return scattered > max(len(head) / 200, 2)


def _decodes(text: bytes, encoding: str) -> str | None:
    try:
        return codecs.getincrementaldecoder(encoding)().decode(text)
    except UnicodeDecodeError:
        return None


def _is_japanese(text: str) -> bool:
    """Western accents often decode as cp932 too, but into rare kanji and lone half-width kana."""
    kana_runs = re.findall(r"[ｦ-ﾟ]+", text)
    leads = [char.encode("cp932", "replace")[0] for char in re.findall(r"[^\x00-\x7f｡-ﾟ]", text)]
    common = sum(0x81 <= lead <= 0x98 for lead in leads) + sum(len(run) > 2 for run in kana_runs)
    return common > sum(lead > 0x98 for lead in leads) + sum(len(run) == 1 for run in kana_runs)


def narrow_encoding(data: bytes) -> str:
    """The encoding of a file with no mark, judged on the lines that are not ASCII."""
    lines: list[bytes] = []
    for start in range(0, len(data), _STEP):
        if not data[start : start + _STEP].isascii():
            begin, end = data.rfind(b"\n", max(start - _STEP, 0), start) + 1 or start, start + 2 * _STEP
            whole = data[begin:end].splitlines()
            lines += [line for line in (whole[:-1] if end < len(data) else whole) if not line.isascii()]
            if len(lines) > 200:
                break
    sample = b"\n".join(lines)
    if _decodes(sample, "utf-8") is not None:
        return "utf-8"
    if (japanese := _decodes(sample, "cp932")) and _is_japanese(japanese):
        return "cp932"
    if sum(_decodes(line + b"\n", "utf-8") is not None for line in lines) > len(lines) / 2:
        return "utf-8"  # with a damaged line
    if len(re.findall(rb"[\x80-\xff]{4}", sample)) > 1:  # whole words outside ASCII: no Latin alphabet
        from charset_normalizer import from_bytes

        best = from_bytes(sample, cp_isolation=["cp932", "euc_jp", "gb18030", "cp949", "big5", "cp1251"]).best()
        if best:
            return best.encoding
    # Polish and Czech letters are signs in cp1252, and signs do not stand inside words.
    return "cp1250" if re.search(rb"[A-Za-z][\xb3\xb9\xbf\xa3\xa5\x9f\x9d][A-Za-z\xb9\xbf]", sample) else "cp1252"


def decode(data: bytes) -> str:
    """A whole small file as text."""
    return data.decode(wide_encoding(data) or narrow_encoding(data), "replace")
