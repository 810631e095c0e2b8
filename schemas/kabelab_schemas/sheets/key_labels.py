"""A message's keys as the labels of their fields, for a person who fills in a form and never sees a key."""

import re
from collections import Counter
from dataclasses import replace
from functools import cache

from kabelab_schemas.findings import Finding, Language, catalogue
from kabelab_schemas.sheets.common import Source
from kabelab_schemas.sheets.description import walk
from kabelab_schemas.sheets.grading import GradingSheet
from kabelab_schemas.sheets.joint import JointSheet
from kabelab_schemas.sheets.soil import CompressionSheet, ShearSheet
from kabelab_schemas.sheets.wall.sheet import WallSheet

# In English a plain word is a key only before "=", and in Japanese always. What is in braces is a value's name.
_KEY = (
    r"\{[^{}]*\}"
    r"|GAP(?<![\w./])"
    r"(?:\[(?P<heading>measured)\]|(?:gauges\.)?(?P<key>WORD)(?: = (?P<flag>true|false))?)"
    r"(?![\w/]|\.\w)GAP"
)
_KEYS = {
    "en": re.compile(_KEY.replace("WORD", r"[a-z]\w*_\w+|[a-z]{4,}(?= = )|alpha|c0").replace("GAP", ""), re.ASCII),
    "ja": re.compile(_KEY.replace("WORD", r"[a-z]\w+").replace("GAP", "(?: (?!=))?"), re.ASCII),
}
_QUOTED = {"en": "“{}”", "ja": "「{}」"}
_FLAGS = {"true": {"en": "{} = yes", "ja": "{}=「はい」"}, "false": {"en": "{} = no", "ja": "{}=「いいえ」"}}


@cache
def _labels(language: Language) -> dict[str, str]:
    """A key that several sections have takes the label of a wall's own field, or else its commonest."""
    counts: Counter[tuple[str, str]] = Counter()
    for section in (Source, CompressionSheet, ShearSheet, GradingSheet, JointSheet, WallSheet):
        fields = [each.field for each in walk(section) if "screws" not in each.path]  # they have a diameter too
        counts.update((field.key, field.label[language]) for field in fields)
    commonest = dict(pair for pair, _ in reversed(counts.most_common()))
    return commonest | {each.field.key: each.field.label[language] for each in walk(WallSheet) if len(each.path) == 1}


@cache
def _labelled_sentence(template: str, language: Language) -> str:
    """`template` is a sentence of the catalogue, before any user's text is put into it."""

    def labelled(match: re.Match[str]) -> str:
        label = _labels(language).get(match["heading"] or match["key"])
        if label is None:
            return match[0]
        quoted = _QUOTED[language].format(label)
        return _FLAGS[match["flag"]][language].format(quoted) if match["flag"] else quoted

    return _KEYS[language].sub(labelled, template)


def with_labels(found: Finding) -> Finding:
    """For the app, where a person sees fields and no keys and a button accepts a warning, and for Japanese pages."""
    sentences = catalogue()[found.code][found.case]
    reworded = {"en": _labelled_sentence(sentences["en"], "en"), "ja": _labelled_sentence(sentences["ja"], "ja")}
    return replace(found, reworded=reworded, shows_key=False)
