"""A fitted spring's figures, its section of a page, and its scripts."""

from dataclasses import dataclass
from textwrap import wrap
from typing import Literal

from kabelab.figures.charts import COLOURS, GREY, INK, Chart, Series
from kabelab.methods.springs.commands import commands
from kabelab.methods.springs.fit_record import SpringFit, SpringLoops, judge_fit
from kabelab.methods.springs.materials import spring_material
from kabelab.methods.springs.parts import Parts
from kabelab.output.blocks import ChartList, FileContents, Note, PageBlock, PageSection, TableBlock, ValueList
from kabelab.output.opensees.scripts import material_scripts, naming
from kabelab.output.words import UNKNOWN, Words, digits
from kabelab_schemas.results.springs import SPRING_FITS
from kabelab_schemas.text.terms import unit_of

COMMENT_WIDTH = 110  # characters


@dataclass(frozen=True)
class SpringUnits:
    """The units of a spring's deformation and energy, for a wall or for a joint."""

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
    """Draw the fitted spring's loops over the test's."""
    series = [
        Series(w("spring_test"), loops.test.x, loops.test.load, "trace", INK),
        Series(w("spring_fitted"), loops.test.x, loops.load, "trace", COLOURS[1]),
    ]
    return Chart("spring-loops", w("spring_loops"), w.heading(units.column), w.heading("load_kn"), series, units.axis)


def energy_chart(w: Words, loops: SpringLoops, units: SpringUnits) -> Chart:
    """Draw the work done on the test and on the spring, against the distance travelled."""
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


def _parts_table(w: Words, parts: Parts, units: SpringUnits) -> TableBlock:
    rows = []
    for part in parts:
        numbers = [part.start, part.top, part.end, part.load]
        cells = [UNKNOWN if value is None else digits(part.side * value or 0.0, 4) for value in numbers]
        rows.append([w(f"spring_{part.kind}"), *cells])
    unit = unit_of(units.column)
    headings = [f"{w(name)} [{unit}]" for name in ("spring_start", "spring_top", "spring_end")]
    return TableBlock([w("spring_part"), *headings, w.heading("load_kn")], rows, w("spring_parts"), folded=True)


def spring_section(w: Words, fit: SpringFit | None, loops: SpringLoops | None, units: SpringUnits) -> PageSection:
    """Make the page's section on the fitted spring. It is empty without a fit."""
    if fit is None or loops is None:
        return PageSection(w("spring_title"))
    pairs = [(w.label("material", SPRING_FITS.name), fit.row.material)]
    for name in ("rms_error", "energy_ratio", "peak_ratio"):
        pairs.append((w.label(name, SPRING_FITS.name), _percent(getattr(fit.row, name))))
    if fit.damping:
        pairs.append((w("spring_damping"), f"{_percent(fit.damping.spring)} / {_percent(fit.damping.test)}"))
    least, most = (w.with_unit(units.column, x) for x in fit.tested)
    blocks: list[PageBlock] = [ValueList(pairs)]
    blocks.append(ChartList([loops_chart(w, loops, units), energy_chart(w, loops, units)]))
    blocks.append(Note(w("spring_method", least=least, most=most)))
    blocks.append(_parts_table(w, fit.parts, units))
    return PageSection(w("spring_title"), blocks, on_paper=False)


def hysteretic_files(
    fit: SpringFit | None, units: SpringUnits, height_mm: float = 1.0, test_id: str = ""
) -> FileContents:
    """Make hysteretic.py and hysteretic.tcl.

    Their comments repeat the cautions, since they are used without the page.
    """
    if fit is None:
        return {}
    row = fit.row
    energy = "unknown" if row.energy_ratio is None else f"{row.energy_ratio:.3f}"
    least, most = fit.tested
    spring = spring_material(fit.parts)
    about = [naming(test_id)] if test_id else []
    about += [
        "A hysteretic spring, fitted to a test's whole record. No closed loop of it gives energy back.",
        f"The spring is material TAG. Its parts take the next {len(commands([spring])) - 1} tags.",
        units.in_scripts,
        f"RMS error / peak {row.rms_error:.3f}, energy ratio {energy}, peak ratio {row.peak_ratio:.3f}.",
        f"The test went from {least:.4g} to {most:.4g} {unit_of(units.column)}, and shows nothing beyond.",
    ]
    if fit.damping:
        about.append(
            f"Small cycles damp with h_eq {fit.damping.spring:.3f}, and the test's with {fit.damping.test:.3f}."
        )
    for found in judge_fit(fit):
        about += wrap(found.message(), COMMENT_WIDTH)
    return material_scripts("hysteretic", about, [spring], height_mm)
