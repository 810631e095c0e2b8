"""A text file's bytes, made ready to be cut into lines and cells."""

import codecs
import re
from dataclasses import dataclass

from kabelab.inputs.logs.encoding import find_encoding
from kabelab_schemas.findings import refuse

JUDGED = 1 << 16  # bytes at the start by which a file is refused
MOST_CONTROLS = 1 / 200  # of the bytes; text has a few at most, and a binary format has far more
_CONTROL = re.compile(rb"\0+|[\x01-\x08\x0e-\x19\x1c-\x1f]")  # a power cut leaves one run of zeros in a text file
# In these, a byte that looks like a delimiter, a quote or a line end is one, so the bytes can be cut as they are.
_CUT_AS_BYTES = ("utf-8", "cp932", "cp1252", "cp1250")


@dataclass(frozen=True)
class PlainText:
    """A text file's bytes, in an encoding in which they can be cut at commas and line ends."""

    data: bytes  # with no byte-order mark and no lone CR
    encoding: str  # of `data`
    file_encoding: str


def _refuse_binary(data: bytes) -> None:
    head = data[:JUDGED].rstrip(b"\0")
    if len(_CONTROL.findall(head)) > max(MOST_CONTROLS * len(head), 2):
        raise refuse("file_unreadable.binary")


def _refuse_wrong_encoding(data: bytes, encoding: str) -> None:
    """A damaged line spoils a few characters, and a wrong encoding most of those outside ASCII."""
    outside_ascii = re.sub(r"[\0-\x7f]", "", data[:JUDGED].decode(encoding, "replace"))
    if outside_ascii.count("\ufffd") > max(len(outside_ascii) / 2, 1):
        raise refuse("file_unreadable.wrong_encoding", encoding=encoding)


def plain_text(data: bytes, given_encoding: str | None) -> PlainText:
    """Make a file's bytes ready to be cut, or refuse them if they are not text."""
    found = given_encoding or find_encoding(data)
    if found is None:
        _refuse_binary(data)
        raise refuse("file_unreadable.encoding")
    file_encoding = codecs.lookup(found).name
    if given_encoding:
        _refuse_wrong_encoding(data, given_encoding)
    encoding = file_encoding
    if encoding not in _CUT_AS_BYTES:
        data = data.decode(encoding, "replace").encode("utf-8", "replace")
        encoding = "utf-8"
    _refuse_binary(data)
    data = data.removeprefix(codecs.BOM_UTF8).rstrip(b"\0\x1a")
    if b"\r" in data and re.search(rb"\r[^\n]", data):
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return PlainText(data, encoding, file_encoding)
