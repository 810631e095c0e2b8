"""Finds each decision whose log or photo is no longer the one that it was made on."""

from collections.abc import Callable, Sequence

from kabelab.fingerprint import fingerprint
from kabelab_schemas.findings import Finding, finding
from kabelab_schemas.sheets.common import PHOTO_DECISION_KEYS, Logged, Sheet
from kabelab_schemas.sheets.decisions import Override, overrides
from kabelab_schemas.sheets.soil import Specimen
from kabelab_schemas.sheets.wall.sheet import Photo

HashOf = Callable[[str], str | None]  # from a file's name in the sheet to its SHA-256, or None if it cannot be read
KEPT_OF_HASH = 12  # hex digits: short enough to read in a sheet, and too many to be met by chance
# The keys that make a record of a log. Lines are counted in the file, while an envelope is drawn in kN and rad.
_READ_WITH = {
    "envelope": {"worksheet", "rows", "channels", "gauges", "loading"},
    "exclude": {"worksheet", "rows", "peak_load_kn", "readings"},
}


def _files_behind(override: Override) -> Sequence[str]:
    section = override.section
    if isinstance(section, Photo):
        return [section.file]
    if isinstance(section, Specimen) and override.key in PHOTO_DECISION_KEYS:
        return [section.photo] if section.photo else []
    return section.log or [] if isinstance(section, Logged) else []


def _record_behind(override: Override, hash_of: HashOf) -> list[str]:
    """Describe what a decision rests on. It is empty if that is no record, or if one of its files is missing."""
    if override.key == "side":  # which side a lab rates is its rule, whatever the record
        return []
    hashes = [hash_of(name) for name in _files_behind(override)]
    if None in hashes:
        return []
    parts = [f"file={sha[:KEPT_OF_HASH]}" for sha in hashes if sha]
    keys = _READ_WITH.get(override.key, {"worksheet"})
    read_with = override.section.model_dump(mode="json", include=keys, exclude_defaults=True)
    if read_with and (parts or override.key == "exclude"):
        parts.append(f"keys={fingerprint(read_with)[:KEPT_OF_HASH]}")
    return parts


def made_on(override: Override, hash_of: HashOf) -> str:
    """Return a decision's entry in `decided_on`, were it made now."""
    return ", ".join([override.checksum, *_record_behind(override, hash_of)])


def _has_lapsed(override: Override, sheet: Sheet, hash_of: HashOf) -> bool:
    then = sheet.decided_on.get(override.about.name, "").split(", ")[1:]
    if not then or override.was_retyped(sheet):
        return False
    return _record_behind(override, hash_of) not in ([], then)


def lapsed(sheet: Sheet, hash_of: HashOf) -> list[Override]:
    """List the decisions that were made on another record. One that does not say what it was made on stays in force."""
    return [each for each in overrides(sheet) if _has_lapsed(each, sheet, hash_of)] if sheet.decided_on else []


def lapse_warning(override: Override) -> Finding:
    """Make the warning that a decision is not applied."""
    return finding("lapsed.decision", what_en=override.label("en"), what_ja=override.label("ja"))
