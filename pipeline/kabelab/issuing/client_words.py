"""Findings as a report words them: what was found, with no key of a sheet and no advice to the operator."""

from dataclasses import replace
from functools import cache

from kabelab.disk.lab_folder import readable
from kabelab.kinds.found_test import Test
from kabelab.output.words import Words
from kabelab_schemas.findings import Finding
from kabelab_schemas.sheets.common import Sheet
from kabelab_schemas.sheets.description import walk
from kabelab_schemas.sheets.key_labels import with_labels
from kabelab_schemas.text.terms import glossary

_TYPED_NAMES = ("specimen", "wanted", "columns")  # values that a person chose, however like a key they look


@cache
def _labels(w: Words, sheet: type[Sheet]) -> dict[str, str]:
    """Return the label of each key of a kind of sheet, by the key alone and by its dotted path."""
    fields = list(walk(sheet))
    by_key = {each.field.key: each.field.label[w.language] for each in reversed(fields)}
    return by_key | {".".join(each.path): each.field.label[w.language] for each in fields}


def _in_words(w: Words, text: str, labels: dict[str, str]) -> str:
    """Word a value that is a key or a column, or a list of them. Any other text stays as it is."""
    words = [labels.get(name) or (w.label(name) if name in glossary() else None) for name in text.split(", ")]
    return text if None in words else ", ".join(filter(None, words))


def for_a_client(w: Words, found: Finding, test: Test) -> Finding:
    """Return a finding whose message suits a report."""
    labels = _labels(w, type(test.sheet)) if test.sheet else {}
    values = dict(found.values)
    for name, value in found.values.items():
        if name == "estimator":
            values[name] = w.estimator(value)
        elif isinstance(value, str) and name not in _TYPED_NAMES and (found.code == "implausible" or "_" in value):
            values[name] = _in_words(w, value, labels)
    file = None if found.file == readable(test.sheet_file or "") else found.file
    return replace(with_labels(found), values=values, file=file, cell=None, is_reopened=False, advises=False)
