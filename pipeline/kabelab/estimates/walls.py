"""Makes every estimate of one wall."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from kabelab.estimates.columns import ColumnEstimate, column_estimates, column_ids, own_stages
from kabelab.estimates.jobs import design_curve_job, full_panel, measured_h_job, own_job, stand_in_job
from kabelab.estimates.models import JobOutcome, ModelEstimate, WallContext, run_job
from kabelab.estimates.ratios import Experiment, MeasuredSide, Ratio, implausible_ratios
from kabelab.estimates.soils import FindSoil
from kabelab.methods.estimators import ESTIMATORS
from kabelab.methods.wall.rating import RatingRules
from kabelab_schemas.findings import Finding, finding, without_repeats
from kabelab_schemas.sheets.wall.sheet import WallSheet


@dataclass(frozen=True)
class WallEstimates:
    """All the estimates of one wall, with their findings."""

    models: tuple[ModelEstimate, ...] = ()
    columns: tuple[ColumnEstimate, ...] = ()  # of the first model that is a frame, since the tables hold one
    findings: tuple[Finding, ...] = ()

    @property
    def ratios(self) -> list[Ratio]:
        """The ratios of all its models."""
        return [ratio for model in self.models for ratio in model.ratios]


def knows_loading(sheet: WallSheet) -> bool:
    """Whether the sheet settles the specified drift, which P0 needs."""
    return bool(sheet.loading or sheet.spec_drift)


def _outcomes(sheet: WallSheet, wall: WallContext, h_prime_mm: float | None) -> Iterator[JobOutcome]:
    """Each model's own estimate, followed by those that come with it."""
    taken = {model.name or model.type for model in sheet.all_models}
    panels = set()
    for model in sheet.all_models:
        own = own_job(model, sheet)
        outcome = run_job(own, wall)
        if outcome.model and not outcome.model.values and (stand_in := stand_in_job(own, taken)):
            taken.add(stand_in.name)
            yield JobOutcome(None, outcome.findings)
            yield run_job(stand_in, wall)
        else:
            yield outcome
            if outcome.model and (with_h_prime := measured_h_job(own, h_prime_mm, taken)):
                taken.add(with_h_prime.name)
                yield run_job(with_h_prime, wall)

        panel = full_panel(model)
        if panel and panel not in panels:
            panels.add(panel)
            layers = outcome.model.layers if outcome.model else ()
            design_curve = design_curve_job(own, panel, layers, taken)
            taken.add(design_curve.name)
            yield run_job(design_curve, wall)
            if not panel.has_lath:
                note = finding("estimate_note.no_lath", estimator=design_curve.name, thickness=panel.thickness_mm)
                yield JobOutcome(None, [note])


def _first_frames_columns(
    sheet: WallSheet, models: Sequence[ModelEstimate], stages: Mapping[str, float] | None
) -> tuple[list[ColumnEstimate], list[Finding]]:
    for model in models:
        columns = model.estimate.columns
        if columns is None:
            continue
        count = len(columns.share)
        ids = column_ids([column.id for column in sheet.columns], count)
        if ids is None:
            return [], [finding("estimate_note.columns", count=count)]
        return column_estimates(columns, ids, stages or own_stages(model.estimate)), []
    return [], []


def estimate_wall(
    sheet: WallSheet,
    find_soil: FindSoil,
    *,
    rules: RatingRules | None = None,
    evaluated: MeasuredSide | None = None,
    sides: Sequence[MeasuredSide] = (),
    h_prime_mm: float | None = None,
    column_stages: Mapping[str, float] | None = None,
) -> WallEstimates:
    """Runs a wall's models, and compares them with what was measured.

    Args:
        sheet: The wall's sheet.
        find_soil: Gives the soil that a layer names, or None. It may be asked for one name many times.
        rules: The sheet's settings of an evaluation, by which the estimated curves are rated too.
        evaluated: The measured values of the evaluated side, after any bare frame was subtracted.
        sides: The same for each side, where the wall has a log.
        h_prime_mm: The crack length h′ at the peak, if a photo gave one.
        column_stages: The drift in rad of each stage at which the columns were measured.

    Returns:
        The estimates that could be made, and findings that say why any other could not. An error fails the wall.
    """
    experiment = Experiment(sheet.series, evaluated, sides)
    wall = WallContext(find_soil, experiment, rules or RatingRules(), knows_loading(sheet))
    measured_with_frame = evaluated is not None and not sheet.bare_frame
    models = []
    findings = []
    for outcome in _outcomes(sheet, wall, h_prime_mm):
        findings += outcome.findings
        if outcome.model is None:
            continue
        models.append(outcome.model)
        if measured_with_frame and ESTIMATORS[outcome.model.type].panel_alone:
            findings.append(finding("estimate_note.panel_alone"))

    columns, unmatched = _first_frames_columns(sheet, models, column_stages)
    findings += unmatched
    for model in models:
        findings += implausible_ratios(model.ratios)
    return WallEstimates(tuple(models), tuple(columns), without_repeats(findings))
