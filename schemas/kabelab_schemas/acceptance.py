"""`accept`: a person lets a warning stand, and it becomes a note with their reason.

Where `decided_on` says which warnings the person saw, the key covers those alone.
"""

import zlib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from kabelab_schemas.findings import Finding

# These codes cover unrelated doubts, so a reason given for one says nothing of the next.
BROAD_CODES = ("implausible", "out_of_range")
_BETWEEN_WARNINGS, _BETWEEN_FACTS = " | ", ", "
_NONE_SEEN = "no warning"
_LONGEST_FACT = 24  # characters. A longer text is noted by its checksum


def flat_keys(accept: Mapping[str, Any]) -> dict[str, Any]:
    """Join nested keys with dots. Without quotes, TOML reads `implausible.load` as a table within a table."""
    flat: dict[str, Any] = {}
    for key, value in accept.items():
        if isinstance(value, dict) and value:
            flat |= {f"{key}.{inner}": reason for inner, reason in flat_keys(value).items()}
        else:
            flat[key] = value
    return flat


def is_under(found: Finding, key: str) -> bool:
    """Whether a key of `accept` names this finding, by its code or by its case."""
    return f"{found.own_key}.".startswith(f"{key}.")


def _brief(value: object) -> str:
    """Write a value so that it holds no separator. A size has three digits, so that rounding reopens nothing."""
    text = f"{value:.3g}" if isinstance(value, float) else str(value)
    is_plain = len(text) <= _LONGEST_FACT and text.isprintable() and not set(text) & set(",|")
    return text.strip() if is_plain else f"{zlib.crc32(text.encode(errors='replace')):08x}"


def _facts(found: Finding) -> list[str]:
    """List what tells a warning from any other: its case, its channel, its place and its size."""
    values = dict(case=found.own_key, channel=found.channel, line=found.row) | found.values
    return [f"{name}={_brief(value)}" for name, value in values.items() if value is not None]


def warnings_seen(findings: Sequence[Finding], key: str) -> str:
    """Describe the warnings that a key names, accepted or not, for `decided_on`."""
    named = [found for found in findings if (found.severity == "warning" or found.accepted) and is_under(found, key)]
    return _BETWEEN_WARNINGS.join(_BETWEEN_FACTS.join(_facts(found)) for found in named) or _NONE_SEEN


def _was_seen(found: Finding, seen: str | None) -> bool:
    """Whether a warning is among those described. A fact that a later release adds to it does not count."""
    if seen is None:
        return True
    facts = set(_facts(found))
    return any(facts.issuperset(each.split(_BETWEEN_FACTS)) for each in seen.split(_BETWEEN_WARNINGS))


def _keys_that_count(found: Finding, accept: Mapping[str, str], doubts: set[str]) -> list[str]:
    """List the keys for this warning, the narrowest first. `doubts` are the own keys of all the test's warnings."""
    keys = []
    for key in (found.own_key, found.key, found.code):
        covered = [doubt for doubt in doubts if f"{doubt}.".startswith(f"{key}.")]
        if key in accept and (key == found.own_key or len(covered) == 1 or found.code not in BROAD_CODES):
            keys.append(key)
    return keys


def apply_accept(
    findings: Sequence[Finding], accept: Mapping[str, str], decided_on: Mapping[str, str]
) -> list[Finding]:
    """Turn accepted warnings into notes. It needs all of a test's findings, to judge whether a bare code counts."""
    doubts = {found.own_key for found in findings if found.severity == "warning"}

    def decided(found: Finding) -> Finding:
        if found.severity != "warning":
            return found
        keys = _keys_that_count(found, accept, doubts)
        for key in keys:
            if _was_seen(found, decided_on.get(f"accept: {key}")):
                return replace(found, severity="info", accepted=accept[key])
        return replace(found, is_reopened=bool(keys), shows_key=found.code in BROAD_CODES and not keys)

    return [decided(found) for found in findings]
