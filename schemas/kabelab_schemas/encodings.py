"""The names that a person may give for a log's encoding."""

import codecs

# Python has these as text codecs too, but they are ways of escaping text, in which no file is saved.
_ESCAPES = ("idna", "punycode", "unicode-escape", "raw-unicode-escape", "undefined", "charmap")


def is_encoding(name: str) -> bool:
    """Tell whether a name is that of an encoding in which a file may be saved."""
    try:
        "a".encode(name)  # refuses codecs that are not for text, such as zlib
        return codecs.lookup(name).name not in _ESCAPES
    except (LookupError, ValueError):
        return False
