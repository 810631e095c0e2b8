"""A fitted spring as it is shown and handed on: its figures, its section of a page, and its scripts."""

import re
from dataclasses import dataclass
from textwrap import wrap
from typing import Literal

from kabelab.figures.charts import COLOURS, GREY, INK, Chart, Series
from kabelab.hysteresis.spring.family import SpringPart
from kabelab.report.blocks import ChartList, FileContents, Note, PageBlock, PageSection, TableBlock, ValueList
from kabelab.report.opensees_scripts import Argument, OverHeight, ScriptMaterial, TimesHeight, material_scripts
from kabelab.report.words import UNKNOWN, Words, digits
from kabelab.studies.spring_fits import SpringFit, SpringLoops, judge_fit
from kabelab_schemas.results.springs import SPRING_FITS
from kabelab_schemas.terms import unit_of

COMMENT_WIDTH = 110  # characters
_DEFORMATIONS = re.compile(r"e[PN]d\d|epsSlip")  # by OpenSees' names
_STIFFNESSES = ("k1", "k2")


@dataclass(frozen=True)
class SpringUnits:
    """What a record's deformation is measured in."""

    column: str  # of record.csv
    energy: str
    axis: Literal["drift", "linear"]
    in_scripts: str


OF_A_WALL = SpringUnits(
    "drift_rad", "kN·rad", "drift", "Load is in kN, and deformation is drift x HEIGHT: in mm, or in rad if HEIGHT is 1."
)
OF_A_JOINT = SpringUnits(
    "displacement_mm", "kN·mm", "linear", "Load is in kN, and deformation in mm. Leave HEIGHT at 1."
)


def loops_chart(w: Words, loops: SpringLoops, units: SpringUnits) -> Chart:
    series = [
        Series(w("spring_test"), loops.test.x, loops.test.load, "trace", INK),
        Series(w("spring_fitted"), loops.test.x, loops.load, "trace", COLOURS[1]),
    ]
    return Chart("spring-loops", w("spring_loops"), w.heading(units.column), w.heading("load_kn"), series, units.axis)


def energy_chart(w: Words, loops: SpringLoops, units: SpringUnits) -> Chart:
    test = loops.test
    series = [
        Series(w("spring_test"), test.travel, test.work(test.load), "bold", GREY),
        Series(w("spring_fitted"), test.travel, test.work(loops.load), "line", COLOURS[1]),
    ]
    x_label = f"{w('spring_travel')} [{unit_of(units.column)}]"
    y_label = f"{w('spring_energy')} [{units.energy}]"
    return Chart("spring-energy", w("spring_energy"), x_label, y_label, series, from_zero=True)


def _percent(share: float | None) -> str:
    return UNKNOWN if share is None else f"{100 * share:.1f}\u00a0%"


def _parameter_table(w: Words, part: SpringPart, units: SpringUnits) -> TableBlock:
    rows = [[name, digits(value, 4)] for name, value in part.parameters.items()]
    caption = w("spring_parameters", material=part.material, unit=unit_of(units.column))
    return TableBlock([w("spring_parameter"), w.label("value")], rows, caption, folded=True)


def spring_section(w: Words, fit: SpringFit | None, loops: SpringLoops | None, units: SpringUnits) -> PageSection:
    """Empty without a fit."""
    if fit is None or loops is None:
        return PageSection(w("spring_title"))
    pairs = [(w.label("material", SPRING_FITS.name), fit.row.material)]
    for name in ("rms_error", "energy_ratio", "peak_ratio"):
        pairs.append((w.label(name, SPRING_FITS.name), _percent(getattr(fit.row, name))))
    least, most = (w.with_unit(units.column, x) for x in fit.tested)
    blocks: list[PageBlock] = [ValueList(pairs)]
    blocks.append(ChartList([loops_chart(w, loops, units), energy_chart(w, loops, units)]))
    blocks.append(Note(w("spring_method", least=least, most=most)))
    blocks += [_parameter_table(w, part, units) for part in fit.parts]
    return PageSection(w("spring_title"), blocks, on_paper=False)


def _argument(name: str, value: float) -> Argument:
    if _DEFORMATIONS.fullmatch(name):
        return TimesHeight(value)
    if name in _STIFFNESSES:
        return OverHeight(value)
    return value


def _material(part: SpringPart) -> ScriptMaterial:
    numbers = [_argument(name, value) for name, value in part.parameters.items()]
    return ScriptMaterial(part.material, [*numbers, *part.last_words], wrap(" ".join(part.parameters), COMMENT_WIDTH))


def hysteretic_files(fit: SpringFit | None, units: SpringUnits, height_mm: float = 1.0) -> FileContents:
    """hysteretic.py and hysteretic.tcl. They carry their cautions with them, since they leave the page behind."""
    if fit is None:
        return {}
    row = fit.row
    energy = "unknown" if row.energy_ratio is None else f"{row.energy_ratio:.3f}"
    least, most = fit.tested
    about = [
        "A hysteretic spring, fitted to a test's whole record. Use tag 1.",
        units.in_scripts,
        f"RMS error / peak {row.rms_error:.3f}, energy ratio {energy}, peak ratio {row.peak_ratio:.3f}.",
        f"The test went from {least:.4g} to {most:.4g} {unit_of(units.column)}, and shows nothing beyond.",
    ]
    for found in judge_fit(fit):
        about += wrap(found.message(), COMMENT_WIDTH)
    materials = [_material(part) for part in fit.parts]
    if len(materials) > 1:
        materials = [ScriptMaterial("Parallel", parts=materials, comments=["The spring: those two side by side"])]
    return material_scripts("hysteretic", about, materials, height_mm)
