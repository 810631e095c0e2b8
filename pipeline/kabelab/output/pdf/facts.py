"""What a report says of its tests besides their results: the client, the specimen, the method and the instruments."""

from collections.abc import Callable, Mapping, Sequence

from kabelab.output.blocks import Note, PageBlock, PageSection, ValueList
from kabelab.output.pages.sheet_settings import settings_of
from kabelab.output.words import Words
from kabelab_schemas.sheets.common import Sheet
from kabelab_schemas.sheets.description import describe
from kabelab_schemas.sheets.report import ReportDetails
from kabelab_schemas.sheets.wall.sheet import WallSheet

Pairs = Sequence[tuple[str, str]]
Sheets = Mapping[str, Sheet]  # by test id
# The keys of any kind of sheet that describe the specimen, and those that describe how it was tested and evaluated.
_OF_THE_SPECIMEN = ("length_mm", "coat", "flow_mm", "water_content_pct")
_OF_THE_METHOD = ("loading", "drift_limit", "spec_drift", "displacement_limit_mm", "strain_limit", "bare_frame")
_TEXTS = ("number", "subject", "client", "operator", "approver", "method")


def report_label(w: Words, key: str) -> str:
    """Return the label of a key of `[report]`."""
    return describe(ReportDetails, key).label[w.language]


def _merged(sheets: Sheets, pairs_of: Callable[[Sheet], Pairs]) -> list[tuple[str, str]]:
    """Merge the sheets' pairs into one row for each label. Where tests differ, each value has a line with their ids."""
    givers: dict[str, dict[str, list[str]]] = {}
    for test_id, sheet in sheets.items():
        for label, text in pairs_of(sheet):
            givers.setdefault(label, {}).setdefault(text, []).append(test_id)
    rows = []
    for label, by_text in givers.items():
        lines = [f"{', '.join(ids)}: {text}" for text, ids in by_text.items()]
        rows.append((label, "\n".join(lines) if len(by_text) > 1 else next(iter(by_text))))
    return rows


def details_of(sheets: Sheets, of_lab: ReportDetails) -> ReportDetails:
    """Merge the `[report]` of a set's sheets. What none of them gives is taken from the lab's."""
    merged: dict[str, object] = {}
    for key in _TEXTS:
        texts = dict.fromkeys(getattr(sheet.report, key) for sheet in sheets.values())
        merged[key] = (", " if key == "number" else "\n").join(filter(None, texts))
    merged["specimen"] = dict(_merged(sheets, lambda sheet: list(sheet.report.specimen.items())))
    merged["instruments"] = dict(_merged(sheets, lambda sheet: list(sheet.report.instruments.items())))
    return ReportDetails().model_copy(update=merged).over(of_lab)


def _listed(pairs: Pairs) -> list[PageBlock]:
    return [ValueList(pairs)] if pairs else []


def _properties(w: Words, sheet: Sheet) -> Pairs:
    varied = sheet.all_variables
    variables = [(w.variable_title(name), w.variable_text(name, value)) for name, value in varied.items()]
    return settings_of(w, sheet, _OF_THE_SPECIMEN) + variables


def specimen_sections(w: Words, sheets: Sheets, details: ReportDetails) -> list[PageSection]:
    """Describe the specimens: their details, properties and notes."""
    pairs = [*details.specimen.items(), *_merged(sheets, lambda sheet: _properties(w, sheet))]
    notes = {name: sheet.notes or "" for name, sheet in sheets.items()}
    if len(set(notes.values())) > 1:  # then a note is about its own specimen alone
        pairs += [(f"{w('paper_notes')} ({name})", text) for name, text in notes.items() if text]
    elif shared := next(iter(notes.values())):
        pairs.append((w("paper_notes"), shared))
    return [PageSection("", _listed(pairs))]


def _conditions(w: Words, sheet: Sheet) -> Pairs:
    pairs = settings_of(w, sheet, _OF_THE_METHOD)
    if not isinstance(sheet, WallSheet):
        return pairs
    pairs += settings_of(w, sheet.gauges, type(sheet.gauges).model_fields)
    if levels := sheet.protocol:
        planned = [w.value("drift_rad", each.drift) + (f" × {each.cycles}" if each.cycles else "") for each in levels]
        pairs.append((describe(type(sheet), "protocol").label[w.language], ", ".join(planned)))
    return pairs


def method_sections(w: Words, sheets: Sheets, details: ReportDetails, evaluation: Sequence[Note]) -> list[PageSection]:
    """Describe the method: the test's conditions, the instruments and the evaluation."""
    described: list[PageBlock] = [Note(details.method)] if details.method else []
    return [
        PageSection("", described + _listed(_merged(sheets, lambda sheet: _conditions(w, sheet)))),
        PageSection(report_label(w, "instruments"), _listed(list(details.instruments.items()))),
        PageSection(w("paper_evaluation"), evaluation),
    ]
