"""A message's keys as the labels of their fields, for a person who fills in a form and never sees a key."""

from collections import Counter
from dataclasses import replace
from functools import cache

from kabelab_schemas.findings import Finding, Language
from kabelab_schemas.text.sentences import own_keys

_QUOTED: dict[Language, str] = {"en": "“{}”", "ja": "「{}」"}
_FLAGS = {"true": {"en": "{} = yes", "ja": "{}=「はい」"}, "false": {"en": "{} = no", "ja": "{}=「いいえ」"}}


@cache
def _labels(language: Language) -> dict[str, str]:
    """Return each key's label. Where sections differ, it is that of a wall's own field, or else the commonest.

    A key in a section of a wall's sheet is also there under its whole path, as `photos/size_mm`.
    """
    # Imported here, since checking one test has no other need of every kind's sheet.
    from kabelab_schemas.sheets.common import Source
    from kabelab_schemas.sheets.description import walk
    from kabelab_schemas.sheets.grading import GradingSheet
    from kabelab_schemas.sheets.joint import JointSheet
    from kabelab_schemas.sheets.soil import CompressionSheet, ShearSheet
    from kabelab_schemas.sheets.wall.sheet import WallSheet

    counts: Counter[tuple[str, str]] = Counter()
    for section in (Source, CompressionSheet, ShearSheet, GradingSheet, JointSheet, WallSheet):
        fields = [each.field for each in walk(section) if "screws" not in each.path]  # they have a diameter too
        counts.update((field.key, field.label[language]) for field in fields)
    commonest = dict(pair for pair, _ in reversed(counts.most_common()))
    in_sections = {"/".join(each.path): each.field.label[language] for each in walk(WallSheet)}
    return commonest | in_sections


def _label(spelt: str, language: Language) -> str:
    """Return the words for a key as a sentence spells it: `alpha`, `gauges.base_mm`, `[measured]`, `zero = false`."""
    path, _, flag = spelt.partition(" = ")
    key = path.strip("[]").rpartition(".")[2]
    quoted = _QUOTED[language].format(_labels(language)[key])
    return _FLAGS[flag][language].format(quoted) if flag else quoted


def with_labels(found: Finding) -> Finding:
    """Label the keys that a finding's sentence names, for the app and for Japanese pages.

    The key that accepts a warning is left out, since a button does that there.
    """
    for language in _QUOTED:
        labels = {key: _label(key, language) for key in own_keys(found.sentences[language])}
        found = found.labelled(labels, language)
    return replace(found, shows_key=False)
