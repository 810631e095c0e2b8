"""`accept`: a person lets a warning stand, and it becomes a note with their reason."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from kabelab_schemas.findings import Finding

# These codes cover unrelated doubts, so a reason given for one says nothing of the next.
BROAD_CODES = ("implausible", "out_of_range")


def flat_keys(accept: Mapping[str, Any]) -> dict[str, Any]:
    """Join nested keys with dots. Without quotes, TOML reads `implausible.load` as a table within a table."""
    flat: dict[str, Any] = {}
    for key, value in accept.items():
        if isinstance(value, dict) and value:
            flat |= {f"{key}.{inner}": reason for inner, reason in flat_keys(value).items()}
        else:
            flat[key] = value
    return flat


def _reason(found: Finding, accept: Mapping[str, str], doubts: set[str]) -> str | None:
    """The reason under the narrowest key that counts. `doubts` are the own keys of all the test's warnings."""
    if found.own_key in accept:
        return accept[found.own_key]
    for key in (found.key, found.code):
        if key in accept:
            covered = [doubt for doubt in doubts if f"{doubt}.".startswith(f"{key}.")]
            if len(covered) == 1 or found.code not in BROAD_CODES:
                return accept[key]
    return None


def apply_accept(findings: Sequence[Finding], accept: Mapping[str, str]) -> list[Finding]:
    """Turn accepted warnings into notes. It needs all of a test's findings, to judge whether a bare code counts."""
    doubts = {found.own_key for found in findings if found.severity == "warning"}

    def decided(found: Finding) -> Finding:
        if found.severity != "warning":
            return found
        if reason := _reason(found, accept, doubts):
            return replace(found, severity="info", accepted=reason)
        return replace(found, shows_key=found.code in BROAD_CODES)

    return [decided(found) for found in findings]
