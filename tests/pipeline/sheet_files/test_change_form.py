"""A workbook that the app saves keeps what a person has added to it."""

import io
import zipfile

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kabelab.sheet_files.excel.change_form import changed_form
from kabelab.sheet_files.excel.read_form import places_in, read_form
from kabelab.sheet_files.excel.write_form import write_form
from kabelab_schemas.findings import InputError
from kabelab_schemas.sheets.typed import with_value
from support.sheets import MUD_WALL, SHEET

SOIL = dict(kind="compression", specimens=[dict(id=f"c{n}", diameter_mm=125, height_mm=250 + n) for n in (1, 2, 3)])


def cell_of(book, content, key):
    cell = places_in(content).find(key).cell
    return book[cell.worksheet][cell.address]


def as_excel_saves(book, results, replaced=None):
    """The workbook's file, with the result of each of its formulas."""
    bare, whole = io.BytesIO(), io.BytesIO()
    book.save(bare)
    with zipfile.ZipFile(bare) as parts, zipfile.ZipFile(whole, "w") as archive:
        for name in parts.namelist():
            part = parts.read(name).replace(b"<v />", b"<v></v>").replace(b"<v/>", b"<v></v>")
            for formula, result in results.items():
                part = part.replace(f"{formula}</f><v>".encode(), f"{formula}</f><v>{result}".encode())
            for old, new in (replaced or {}).items():
                part = part.replace(old.encode() + b" s=", new.encode() + b" s=") if b"<f>" in part else part
            archive.writestr(name, part)
    return whole.getvalue()


def test_remarks_and_formulas_stay_beside_their_specimens():
    blank = write_form(SOIL)
    book = openpyxl.load_workbook(io.BytesIO(blank))
    first, second, third = (cell_of(book, blank, f"specimens[{n}].height_mm") for n in (1, 2, 3))
    page = first.parent
    third.value = "=AVERAGE(252,254)"
    page.cell(third.row, 60, "欠けあり")
    book.create_sheet("Own sums")["A1"] = "=2*21"
    content = as_excel_saves(book, {"AVERAGE(252,254)": 253, "2*21": 42})
    new = SOIL | dict(notes="=no formula", specimens=[SOIL["specimens"][0] | dict(height_mm=249), SOIL["specimens"][2]])

    saved = changed_form(content, read_form(content), new, "en")
    assert read_form(saved) == new
    book = openpyxl.load_workbook(io.BytesIO(saved))
    assert [book[page.title][each.coordinate].value for each in (first, second, third)] == [249, None, third.value]
    assert book[page.title].cell(third.row, 60).value == "欠けあり"
    assert book["Own sums"]["A1"].value == "=2*21"
    assert len(book[page.title].data_validations.dataValidation) == len(page.data_validations.dataValidation) > 0


def test_an_error_counts_in_a_box_but_not_on_a_persons_own_worksheet():
    blank = write_form(SOIL)
    book = openpyxl.load_workbook(io.BytesIO(blank))
    book.create_sheet("Own sums", 0).append(["#DIV/0!", "=1+1"])
    content = as_excel_saves(book, {})
    new = SOIL | dict(notes="checked")
    assert read_form(changed_form(content, read_form(content), new, "en")) == new

    empty, broken = (cell_of(book, blank, f"specimens[{n}].mass_g") for n in (1, 2))
    empty.value, broken.value = '=""', "#REF!"
    content = as_excel_saves(book, {}, {f'<c r="{empty.coordinate}"': f'<c r="{empty.coordinate}" t="str"'})
    with pytest.raises(InputError, match=f"Specimens.*{broken.coordinate}"):
        read_form(content)


def test_a_workbook_with_no_settings_for_calculation_is_saved():
    book = openpyxl.load_workbook(io.BytesIO(write_form(SOIL)))
    book.calculation = None
    new = SOIL | dict(notes="checked")
    assert read_form(changed_form(as_excel_saves(book, {}), SOIL, new, "en")) == new


def test_a_formula_that_rests_on_a_changed_box_gives_way_to_what_the_person_saw():
    blank = write_form(SOIL)
    book = openpyxl.load_workbook(io.BytesIO(blank))
    first, second = (cell_of(book, blank, f"specimens[{n}].height_mm") for n in (1, 2))
    second.value = f"={first.coordinate}+1"
    content = as_excel_saves(book, {second.value[1:]: 252})
    saved = changed_form(content, SOIL, with_value(SOIL, ("specimens", 0, "height_mm"), 240), "en")
    kept = cell_of(openpyxl.load_workbook(io.BytesIO(saved)), saved, "specimens[2].height_mm")
    assert (kept.value, kept.comment.text) == (252, second.value)


def test_an_older_form_gains_the_key_and_the_worksheet_that_it_lacks():
    blank = write_form(SOIL)
    book = openpyxl.load_workbook(io.BytesIO(blank))
    mass = cell_of(book, blank, "specimens[1].mass_g")
    mass.parent.delete_cols(mass.column)
    del book[places_in(blank).blocks["decisions"].worksheet]
    decision = dict(key="repair", who="Ito", when="2026-12-02T09:30:00+09:00", why="seen")
    new = with_value(SOIL, ("specimens", 1, "mass_g"), 4700) | dict(decisions=[decision])
    assert read_form(changed_form(as_excel_saves(book, {}), SOIL, new, "ja")) == new


def models(names):
    layers = [dict(thickness_mm=20 + n, soil=f"s{n}") for n in range(3)]
    return [MUD_WALL | dict(name=name, layers=layers[at:]) for at, name in enumerate(names)]


VALUES = {
    "models": [None, models("ab"), models("b"), models("cab")],
    "variables": [None, dict(a=1, b=2), dict(b=3, c=4)],
    "channels": [None, dict(load="P", top=[dict(column="a", factor=-1), dict(column="b")]), dict(top="c", bottom=3)],
    "photos": [None, [dict(file="a.jpg"), dict(file="b.jpg")], [dict(file="c.jpg"), dict(file="a.jpg", stage="peak")]],
    "envelope": [None, [[0.01, 2], [0.02, 3]], [[0.005, 1], [0.01, 2], [0.02, 3]]],
}  # fmt: skip
WALLS = st.fixed_dictionaries({key: st.sampled_from(values) for key, values in VALUES.items()})


@pytest.mark.slow
@settings(max_examples=6, derandomize=True, deadline=None)
@given(WALLS, WALLS)
def test_a_changed_form_says_what_a_fresh_one_would(old, new):
    old, new = (with_value({}, (), SHEET | each) for each in (old, new))
    content = write_form(old)
    assert read_form(changed_form(content, read_form(content), new, "en")) == read_form(write_form(new))
