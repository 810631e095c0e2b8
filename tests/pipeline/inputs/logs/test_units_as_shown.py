"""Numbers that mean something other than what is stored: per cent cells, μm, and a dial's first reading."""

import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt
from pytest import approx

from kabelab import fit_coulomb, grading_fractions, read_log
from kabelab.kinds.shared.soil.set_checks import check_regression
from kabelab.sheet_files.excel.read_form import read_form

STRAIN = np.arange(40) / 1000


def xlsx(heading, number_format):
    book = openpyxl.Workbook()
    book.active.append(["load (kN)", heading])
    for line, strain in enumerate(STRAIN, 2):
        book.active.append([line / 4, strain])
        book.active.cell(line, 2).number_format = number_format
    book.save(file := io.BytesIO())
    return file.getvalue()


def xls(heading, number_format):
    book = xlwt.Workbook()
    page = book.add_sheet("data")
    page.write(0, 0, "load (kN)")
    page.write(0, 1, heading)
    style = xlwt.easyxf(num_format_str=number_format)
    for row, strain in enumerate(STRAIN, 1):
        page.write(row, 0, row / 4)
        page.write(row, 1, strain, style)
    book.save(file := io.BytesIO())
    return file.getvalue()


def ods(heading, number_format):
    cell = '<table:table-cell office:value-type="{}" office:value="{}"/>'.format
    text = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'.format
    kind = "percentage" if number_format.endswith("0%") else "float"
    rows = [text("load (kN)") + text(heading), *(cell("float", 9 * each) + cell(kind, each) for each in STRAIN)]
    body = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        table = f'<table:table table:name="data">{body}</table:table>'
        archive.writestr("content.xml", f"<office:document-content {spaces}>{table}</office:document-content>")
    return file.getvalue()


@pytest.mark.parametrize("workbook", [xlsx, xls, ods])
@pytest.mark.parametrize("heading, number_format, unit, scale", [
    ("x (%)", "0.00%", "%", 100), ("x (%)", "0.000%", "%", 100), ("x", "0%", "%", 100),
    ("x (rad)", "0.00%", "rad", 1), ("x (%)", '0.00"%"', "%", 1), ("x (%)", "0.00\\%", "%", 1),
])  # fmt: skip
def test_per_cent_cells_in_a_log(tmp_path, workbook, heading, number_format, unit, scale):
    (tmp_path / "log").write_bytes(workbook(heading, number_format))
    log = read_log(tmp_path / "log")
    assert log.x.to_numpy() == approx(scale * STRAIN) and log.attrs["units"]["x"] == unit


def test_per_cent_cells_in_a_form():
    book = openpyxl.Workbook()
    rows = [["[sheet]", 1], ["kind", "compression"], ["water_content_pct", 0.07], ["strain_limit", 0.03]]
    for row in rows:
        book.active.append(row)
    mix = book.create_sheet()
    for row in [["[[mix]]", "value"], ["sand_pct", 1], ["straw (%)", 0.02], ["ratio", 0.5]]:
        mix.append(row)
    for cell in (*book.active["B"][2:], *mix["B"][1:]):
        cell.number_format = "0%"
    book.save(file := io.BytesIO())
    shares = {"sand_pct": 100, "straw (%)": 2, "ratio": 0.5}
    assert read_form(file.getvalue()) == dict(kind="compression", water_content_pct=7, strain_limit=0.03, mix=shares)


@pytest.mark.parametrize("header", [
    '\tLoad, Disp\n\t"kN", "mm"', 'Load,Disp\n"kN",\t"mm"\t', "'Load','Disp'\n'kN','mm'", '\t"Load [kN]",\u3000"Disp [mm]"',
])  # fmt: skip
def test_quotes_are_no_part_of_a_name_or_a_unit(tmp_path, header):
    (tmp_path / "log").write_text(header + "".join(f"\n\t{n / 4}, {n / 8}" for n in range(40)), encoding="utf-8")
    assert read_log(tmp_path / "log").attrs["units"] == dict(Load="kN", Disp="mm")


def test_sieve_sizes_in_microns(lab):
    sieves = dict(kind="grading", passing_pct=[15, 40, 60, 85, 95, 100])
    lab.add("microns", sieves | dict(size_mm=[5, 75, 250, 850, 2000, 4750]))
    lab.add("as-labelled", sieves | dict(size_mm=[75, 250, 425, 850, 2, 4.75]))
    lab.add("fines-only", sieves | dict(size_mm=[2, 5, 10, 20, 50, 75]))
    found = lab.results()
    row = found.row("gradings", "microns")
    assert [row.clay_pct, row.silt_pct, row.sand_pct, row.gravel_pct] == approx([15, 25, 55, 5])
    assert "μm" in found.message("microns", "implausible") and "μm" in found.message("fines-only", "implausible")
    assert "μm" in found.message("as-labelled", "sheet_invalid")
    with pytest.raises(ValueError, match="μm"):
        grading_fractions([75, 2000], [40, 95])


def test_a_slightly_curved_envelope_has_no_stray_disc():
    sigma, tau = np.array([0.05, 0.1, 0.2, 0.4]), np.array([0.0376, 0.0761, 0.1472, 0.2643])
    assert check_regression("abcd", sigma, tau, fit_coulomb(sigma, tau).r2) == []


@pytest.mark.parametrize(
    "dial_zero, first_row, in_a_file", [(0, 1, False), (0, 1, True), (5, 0, False), (0.25, 0, False)]
)
def test_hand_readings_are_counted_from_where_loading_began(lab, dial_zero, first_row, in_a_file):
    slip = np.arange(12) / 4
    rows = np.c_[0.5 * (1 - np.exp(-slip)), dial_zero + slip][first_row:].tolist()
    disc = dict(id="1", area_mm2=2500, normal_stress_mpa=0.1) | (
        dict(log="a.csv") if in_a_file else dict(readings=rows)
    )
    channels = dict(shear_load=dict(column=1, unit="kN"), displacement=dict(column=2, unit="mm"))
    log = "P,d\n" + "".join(f"{load},{dial}\n" for load, dial in rows)
    lab.add("discs", dict(kind="direct_shear", channels=channels, specimens=[disc]), {"a.csv": log})
    found = lab.results()
    assert found.row("shear_specimens", "discs").tau_max_mpa == approx(0.2 * (1 - np.exp(-1)))
    assert "start_offset" not in found.codes("discs")


def test_a_joint_first_read_under_load_keeps_its_stiffness(lab):
    travel = np.arange(0, 26, 0.25)
    log = pd.DataFrame({"Disp [mm]": travel, "Load [kN]": 10 * (travel / 12 * np.exp(1 - travel / 12)) ** 0.7})
    for name, rows in dict(whole=log, no_zeros=log[1:], not_tared=log[1:] + np.array([0, 2])).items():
        lab.add(name, dict(kind="joint", log="log.csv"), rows)
    found = lab.results()
    assert found.row("joints", "no_zeros").k_kn_per_mm == approx(found.row("joints", "whole").k_kn_per_mm)
    assert found.codes("no_zeros") == set() and "start_offset" in found.codes("not_tared")
