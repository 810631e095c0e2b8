"""A test's page, and the files beside it."""

from collections.abc import Callable, Iterator
from typing import Any

from kabelab.kinds.reduced import Reduced
from kabelab.report import soil_sections, wall_sections
from kabelab.report.blocks import Findings, Grid, Links, Note, Section, Text, Values, View, page_link
from kabelab.report.csv_tables import record_csv
from kabelab.report.gauge_sections import repairs
from kabelab.report.html import Files, figure_files, page
from kabelab.report.photo_sections import photos
from kabelab.report.rating_workbook import rating_workbook
from kabelab.report.springs import spring_files
from kabelab.report.wall_charts import wall_row
from kabelab.report.words import Words
from kabelab_schemas.terms import one_in

ROOT = "../../"
SECTIONS: dict[str, Callable[[Words, View, Reduced], list[Section]]] = {
    "compression": soil_sections.compression,
    "direct_shear": soil_sections.direct_shear,
    "grading": soil_sections.grading,
    "wall": wall_sections.wall,
}
_SHOWN_ELSEWHERE = {"kind", "id", "date", "series", "notes", "events", "readings"}


def _typed(key: str, value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(f"[{_typed(key, item)}]" if isinstance(item, list) else _typed(key, item) for item in value)
    if isinstance(value, dict) and "column" in value:
        extras = [f"× {value['factor']:g}" * (value["factor"] != 1), f"[{value['unit']}]" * bool(value["unit"])]
        zero = "" if value["zero"] is None else f"zero = {_typed(key, value['zero'])}"
        return " ".join(filter(None, [_typed(key, value["column"]), *extras, zero]))
    if isinstance(value, dict):
        return "; ".join(f"{inner} = {_typed(inner, item)}" for inner, item in value.items() if _given(inner, item))
    if isinstance(value, float):
        return one_in(value) if "drift" in key else f"{value:.6g}"
    return str(value).lower() if isinstance(value, bool) else str(value)


def _given(key: str, value: Any) -> bool:
    if isinstance(value, dict):
        return any(_given(*item) for item in value.items())
    return value is not None and value != [] and key not in _SHOWN_ELSEWHERE - {"id"}


def _settings(w: Words, sheet: dict[str, Any]) -> Iterator[list[str | Text]]:
    """Every setting that was in force, typed or not."""
    for key, value in sheet.items():
        if _given(key, value) and key != "id":
            listed = isinstance(value, list) and isinstance(value[0], dict) and key != "protocol"
            for item in value if listed else [value]:
                yield [w.label(key), key, _typed(key, item)]


def overrides(w: Words, sheet: dict[str, Any]) -> list[tuple[str, str | Text]]:
    pairs: list[tuple[str, str | Text]] = [("repair = false", w("override_repair"))] * (sheet.get("repair") is False)
    for source in [sheet, *(sheet.get("specimens") or [])]:
        prefix = "" if source is sheet else f"{source['id']}: "
        if source.get("skip_rows"):
            rows = ", ".join(" ".join([*file, f"{first}–{last}"]) for first, last, *file in source["skip_rows"])
            pairs.append((f"{prefix}skip_rows", w("override_skip_rows", rows=rows)))
        if source.get("exclude"):
            pairs.append((f"{prefix}exclude", source["exclude"]))
    pairs += [(f"accept: {code}", reason) for code, reason in sheet.get("accept", {}).items()]
    return pairs + [
        (key, w(f"override_{key}")) for key in ("envelope", "measured", "bare_frame", "side") if sheet.get(key)
    ]


def _sources(w: Words, view: View) -> Section:
    inputs: list[list[str | Text]] = [[path, sha[:16]] for path, sha in view["inputs"].items()]
    blocks: list[Any] = [Grid([w.label("file"), "SHA-256"], inputs)]
    if view["uses"]:
        blocks.append(
            Values([(w("uses"), Text(name, page_link(folder, ROOT))) for name, folder in view["uses"].items()])
        )
    if view["set_page"]:
        blocks.append(
            Values(
                [
                    (
                        w.label("replicates"),
                        Text(view["sheet"].get("replicates") or "→", page_link(view["set_page"], ROOT)),
                    )
                ]
            )
        )
    blocks.append(
        Grid([w("setting"), w("key"), w.label("value")], list(_settings(w, view["sheet"])), w("settings"), folded=True)
    )
    return Section(w("sources"), blocks)


def draw_test(view: View, reduced: Reduced | None = None) -> Files:
    w, sheet, findings = Words(view["language"]), view["sheet"], view["rows"]["findings"]
    files = (
        {"record.csv": record_csv(reduced.record)} if reduced and reduced.record and view["status"] != "failed" else {}
    )
    if view["kind"] == "wall" and view["status"] in ("ok", "warning"):
        files |= rating_workbook(w, view["id"], [view]) | spring_files(view)
    urgent, notes = ([row for row in findings if (row["severity"] == "info") is wanted] for wanted in (False, True))
    decided = overrides(w, sheet)
    sections = [
        Section("", [Note(sheet["notes"])] if sheet.get("notes") else []),
        Section("", [Links([Text(name, name) for name in files])] if files else [], on_paper=False),
        Section(w("to_do"), [Findings(urgent)] if urgent else []),
        Section(w("overrides"), [Values(decided)] if decided else []),
        *(SECTIONS[view["kind"]](w, view, reduced) if reduced and view["status"] != "failed" else []),
        *([photos(w, view, reduced), repairs(w, reduced)] if reduced else []),
        Section(w("remarks"), [Findings(notes)] if notes else []),
    ]
    sections.append(_sources(w, view))
    facts = [
        view["kind"] and w.keyword(view["kind"]),
        view["date"],
        view["series"] != "all" and view["series"],
        f"raw/{view['folder']}",
    ]
    head = dict(subtitle=" · ".join(filter(None, facts)), status=view["status"], lab=view["lab"], root=ROOT)
    head["paper_title"] = w("report_title") if wall_row(view).get("multiplier") else None
    return (
        files
        | (reduced.images if reduced else {})
        | figure_files(sections)
        | {"index.html": page(w, view["id"], sections, **head)}
    )
