"""What a person who keeps to the Excel form is told."""

import io
import re

import openpyxl
import pytest

from kabelab.disk.lab_folder import scan
from kabelab.sheet_files.excel.write_form import write_form
from kabelab.store.run_state import load_state
from kabelab_schemas.findings import finding
from kabelab_schemas.sheets.key_labels import with_labels
from support.logs import wall_log
from support.processes import kabelab_here
from support.sheets import LAYER, MUD_WALL, SHEET

WALL = SHEET | dict(model=MUD_WALL)
CYLINDER = dict(id="1", peak_load_kn=7, diameter_mm=125, height_mm=250)
YELLOW = "FFFFF3B0"


def without(section, *keys):
    return {key: value for key, value in section.items() if key not in keys}


def workbook(form):
    return openpyxl.load_workbook(io.BytesIO(form))


def saved(book):
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def errors_of(lab, rng, form):
    lab.add("A", None, {"test.xlsx": form, "log.csv": wall_log(rng, 600)})
    return lab.results().rows("findings", "A", severity="error").message.tolist()


def named_cell(form, message):
    worksheet, address = re.search(r"worksheet “(.+)”, cell (\w+)", message).groups()
    return workbook(form)[worksheet][address]


def heads_of(cell):
    """All that stands left of a cell and above it."""
    left = [cell.parent.cell(cell.row, column).value for column in range(1, cell.column)]
    return left + [cell.parent.cell(row, cell.column).value for row in range(1, cell.row)]


@pytest.mark.parametrize(
    "typed",
    [
        WALL | dict(length_mm="oops"),
        WALL | dict(loading="oops"),
        WALL | dict(gauges=dict(height_mm="oops", base_mm=910)),
        WALL | dict(model=MUD_WALL | dict(width_mm="oops")),
        WALL | dict(model=MUD_WALL | dict(layers=[LAYER, LAYER | dict(e50_mpa="oops")])),
        SHEET | dict(models=[MUD_WALL, MUD_WALL | dict(name="b", layers=[LAYER | dict(thickness_mm="oops")])]),
        WALL | dict(channels=dict(load=dict(column="P", factor="oops"))),
        WALL | dict(channels=dict(load="oops")),
        WALL | dict(envelope=[[0.001, 1], [0.01, "oops"], [0.02, 3]]),
        WALL | dict(protocol=[dict(drift="1/300"), dict(drift="1/100", cycles="oops")]),
        dict(kind="compression", specimens=[CYLINDER, CYLINDER | dict(id="2", height_mm="oops")]),
        dict(kind="grading", size_mm=[0.005, 0.075, 2], passing_pct=[30, "oops", 100]),
    ],
)
def test_an_error_names_the_cell_that_holds_the_bad_value(lab, rng, typed):
    form = write_form(typed)
    (message,) = errors_of(lab, rng, form)
    assert named_cell(form, message).value == "oops"
    assert not re.search(r"_mm|_mpa|_pct|\[\d\]", message)


@pytest.mark.parametrize(
    ("typed", "key"),
    [
        (without(WALL, "loading"), "loading"),
        (without(WALL, "gauges"), "gauges.height_mm"),
        (WALL | dict(model=without(MUD_WALL, "column_e_mpa")), "column_e_mpa"),
        (WALL | dict(model=without(MUD_WALL, "layers")), "thickness_mm"),
        (dict(kind="compression", specimens=[without(CYLINDER, "diameter_mm")]), "diameter_mm"),
    ],
)
def test_what_is_missing_is_asked_for_at_its_empty_box(lab, rng, typed, key):
    form = write_form(typed)
    message = errors_of(lab, rng, form)[0]
    cell = named_cell(form, message)
    assert cell.value is None
    assert key in heads_of(cell)
    assert key not in message


def test_the_words_and_the_cell_are_those_of_this_very_workbook(lab, rng):
    book = workbook(write_form(WALL | dict(length_mm="oops"), "ja"))
    book["試験"].insert_rows(1, 5)
    book["試験"].title = "壁"
    (box,) = [cell for row in book["壁"] for cell in row if cell.value == "oops"]
    (message,) = errors_of(lab, rng, saved(book))
    assert f"“{box.offset(column=-2).value}” is oops" in message
    assert message.endswith(f"worksheet “壁”, cell {box.coordinate}.")


def test_a_broken_formula_is_named_with_its_worksheet(lab, rng):
    book = workbook(write_form(WALL))
    book["Layers"]["D5"] = "#DIV/0!"
    (message,) = errors_of(lab, rng, saved(book))
    assert message.endswith("worksheet “Layers”, cell D5.")


def test_the_chosen_models_boxes_are_yellow():
    models = workbook(write_form(SHEET | dict(model=dict(type="mud_wall"))))["Models"]
    yellow = {row[1].value for row in models.iter_rows(min_row=4) if row[2].fill.fgColor.rgb == YELLOW}
    assert yellow == {"type", *without(MUD_WALL, "layers")}


def test_choosing_a_type_in_a_blank_form_turns_its_boxes_yellow():
    book = workbook(write_form(dict(kind="wall")))

    def yellow_for(tab, model_type):
        cells = []
        for ranges in book[tab].conditional_formatting:
            for rule in ranges.rules:
                if f'"{model_type}"' in rule.formula[0] and rule.dxf.fill.bgColor.rgb == YELLOW:
                    cells.append(book[tab][str(ranges.sqref).partition(":")[0]])
        return cells

    assert {cell.offset(column=-1).value for cell in yellow_for("Models", "mud_wall")} == set(MUD_WALL) - {"layers"}
    assert {cell.offset(row=-1).value for cell in yellow_for("Layers", "mud_wall")} == {"thickness_mm", "soil"}
    assert yellow_for("Layers", "block_wall") == []
    ((tab, cells),) = book.defined_names["model_types"].destinations
    assert book[tab][cells][0][0].offset(column=-1).value == "type"


@pytest.mark.parametrize("name", ["test (1).xlsx", "test - コピー.xlsx", "test.xlsx.xlsx", "SB75.xlsx"])
def test_a_form_under_another_name_is_pointed_out(lab, rng, name):
    lab.add("A", None, {name: write_form(WALL), "log.csv": wall_log(rng, 600)})
    said = lab.results().row("findings", "A", case="misnamed").message
    assert said == f"2026-12-01/A/{name}: this is a sheet, but it is not read under this name. Rename it to test.xlsx."


@pytest.mark.slow
def test_check_points_it_out_too(lab):
    folder = lab.add("A", None, {"test (1).xlsx": write_form(WALL)})
    assert "test (1).xlsx: this is a sheet" in kabelab_here("check", folder).stdout


def test_a_log_is_not_taken_for_a_form_by_its_name(lab, rng):
    wall_log(rng, 200).to_excel(lab.add("A", None) / "test (1).xlsx")
    assert lab.results().rows("findings", "A").case.tolist() == ["no_sheet"]


@pytest.mark.parametrize(("name", "severity"), [("test (1).xlsx", "warning"), ("last week.xlsx", "info")])
def test_a_second_form_beside_the_sheet_is_not_passed_over_in_silence(lab, rng, name, severity):
    lab.add("A", None, {name: write_form(WALL), "test.xlsx": write_form(WALL), "log.csv": wall_log(rng)})
    assert lab.results().row("findings", "A", code="unused").severity == severity


@pytest.mark.slow
@pytest.mark.parametrize("name", ["test.xlsx", "test (1).xlsx"])
def test_a_draft_saved_in_place_is_pointed_out_and_kept(lab, rng, name):
    lab.add("A", None, wall_log(rng, 600))
    assert "drafts folder" not in " ".join(lab.run()["to_do"])
    draft = lab.processed / "drafts" / "A" / name
    draft.write_bytes(form := write_form(WALL))
    assert not load_state(lab).is_idle(lab, scan(lab.raw))
    for _ in range(2):
        said = lab.run()["to_do"][0]
        assert f"processed/drafts/A/{name}: this draft was filled in and saved in the drafts folder" in said
        assert "Move it to raw/2026-12-01/A/" in said
    assert draft.read_bytes() == form


def test_in_the_app_a_warning_names_fields_by_their_labels_and_leaves_a_persons_names_alone():
    found = with_labels(finding("incomplete.length", file="length_mm/test.toml"))
    assert found.message().startswith("length_mm/test.toml: the sheet has no “Wall length”")
    assert "「壁長さ」" in found.message("ja")
