"""What a repair did to a test's results, and the sentence that says so."""

import math
from collections.abc import Sequence
from typing import NamedTuple

_SENTENCES = {
    "en": ("; ", " Effect, as logged → repaired: {changes}.", "unknown"),
    "ja": ("、", "結果への影響（補正前 → 補正後）: {changes}。", "求まらず"),
}
_IN_WORDS = {"en": {"Pspec": "P at the specified drift"}, "ja": {"multiplier": "壁倍率", "Pspec": "特定変形時の耐力"}}


class Effect(NamedTuple):
    """One result, without a repair and with it. None where there is no such result."""

    symbol: str
    unit: str
    logged: float | None
    repaired: float | None


def shown(value: float, unit: str = "") -> str:
    """Write a value to three significant digits, with no exponent."""
    decimals = max(2 - math.floor(math.log10(abs(value))), 0) if value else 0
    return f"{value:.{decimals}f} {unit}".strip()


def effect_sentence(effects: Sequence[Effect], language: str) -> str:
    """Write the sentence that gives each result as logged and as repaired."""
    if not effects:
        return ""
    separator, sentence, unknown = _SENTENCES[language]
    changes = []
    for symbol, unit, logged, repaired in effects:
        before = unknown if logged is None else shown(logged, unit if repaired is None else "")
        after = unknown if repaired is None else shown(repaired, unit)
        changes.append(f"{_IN_WORDS[language].get(symbol, symbol)} {before} → {after}")
    return sentence.format(changes=separator.join(changes))
