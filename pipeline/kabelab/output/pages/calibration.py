"""Show the lab's own ratios of experiment to estimate: a series' calibration, and its mean beside the paper's."""

from collections.abc import Sequence

from kabelab.estimates.calibration import MethodRatios
from kabelab.methods.estimators import ESTIMATORS
from kabelab.output.blocks import Note, PageBlock, PageSection, TableBlock
from kabelab.output.pages.ratios import marked
from kabelab.output.words import Words


def own_ratio_notes(w: Words, methods: Sequence[MethodRatios]) -> list[Note]:
    """Return a caution for each model that has a ratio both in its paper and in this lab."""
    notes = []
    for each in methods:
        published = ESTIMATORS[each.method].published_ratio if each.method in ESTIMATORS else None
        if published and each.own:
            name = w.estimator(each.method)
            notes.append(
                Note(w("own_ratio", estimator=name, published=published, mean=each.own.mean, count=each.own.n))
            )
    return notes


def calibration_section(w: Words, methods: Sequence[MethodRatios]) -> PageSection:
    """Make a series' section of the factors that `calibrate_on` would give a wall outside that series."""
    rows = []
    for each in methods:
        if calibration := each.calibration:
            name = marked(w, w.estimator(each.method), calibration.marks)
            interval = f"{calibration.p05:.2f} – {calibration.p95:.2f}"
            rows.append(
                [name, str(calibration.n), f"{calibration.factor:.3f}", interval, f"{each.leave_one_out_cov:.3f}"]
            )
    blocks: list[PageBlock] = []
    if rows:
        blocks += [TableBlock(w("calibration_headings").split("|"), rows), Note(w("calibration_note"))]
    elif methods:
        blocks.append(Note(w("calibration_too_few")))
    return PageSection(w("calibration"), [*blocks, *own_ratio_notes(w, methods)])
