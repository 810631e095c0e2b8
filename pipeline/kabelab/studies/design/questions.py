"""The way in to design questions: `Design`, and the sweeps and solutions that it returns."""

import html
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, fields
from typing import TYPE_CHECKING, Any

from kabelab.estimates.calibration import Calibration
from kabelab.estimates.jobs import own_job
from kabelab.estimates.soils import FindSoil, LayerConstants, join_soil
from kabelab.estimates.walls import knows_loading
from kabelab.figures.sizes import FigureSize
from kabelab.kinds import parse_sheet
from kabelab.kinds.wall.values import rules_of
from kabelab.methods.estimators.arguments import require_not_negative, require_positive
from kabelab.output.words import Words
from kabelab.studies.design import presentation
from kabelab.studies.design.designed_wall import DesignedWall
from kabelab.studies.design.inputs import ModelInput, inputs_of
from kabelab.studies.design.layers import DesignLayer
from kabelab.studies.design.lines import DesignLine, SolvedLine, line_between, line_of, solved
from kabelab_schemas.findings import Finding, Language, without_repeats
from kabelab_schemas.sheets.wall.models import Model
from kabelab_schemas.sheets.wall.sheet import WallSheet

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

_NEEDS = (
    " A bilinear_multiplier needs the wall's length_mm and loading, and E50 in every layer."
    " A p_max_calibrated needs calibrate_on, and three other tests in that series."
)


class Sweep:
    """A quantity over one or two inputs, as `Design.vary` gives it."""

    def __init__(self, lines: Sequence[DesignLine]) -> None:
        self._lines = lines

    @property
    def table(self) -> "pd.DataFrame":
        """A row for each wall: the inputs, the quantity, `p05`, `p95`, `estimator` and `in_range`. NaN is unknown.

        The percentiles are of the soil's scatter alone, except those of `p_max_calibrated`.
        """
        import pandas as pd

        rows = []
        for line in self._lines:
            held = {each.key: value for each, value in line.held.items()}
            for x, point in zip(line.x, line.points, strict=True):
                p05, p95 = point.band or (None, None)
                found = {line.quantity: point.value, "p05": p05, "p95": p95, "estimator": point.estimator}
                rows.append({line.varied.key: x, **held, **found, "in_range": not point.doubts})
        return pd.DataFrame(rows).astype(dict.fromkeys((self._lines[0].quantity, "p05", "p95"), float))

    @property
    def findings(self) -> list[Finding]:
        """The walls' warnings and notes, one of each sort."""
        return presentation.findings_of(self._lines)

    def plot(self, language: Language = "en", *, size: FigureSize = "page", monochrome: bool = False) -> "Figure":
        """Draw the quantity against the first input, with a line for each value of the second."""
        from kabelab.figures.drawing import figure

        return figure(presentation.design_chart(Words(language), self._lines), size, monochrome)

    def __repr__(self) -> str:
        return repr(self.table)

    def _repr_html_(self) -> str:
        return self.table.to_html(index=False, na_rep="", max_rows=30)


class Solution:
    """The answers of `Design.solve`. It prints as sentences, with any warnings."""

    def __init__(self, found: SolvedLine) -> None:
        self._found = found

    @property
    def mean(self) -> list[float]:
        """The values of the input at which the estimate passes the wanted value. There may be none, or several."""
        return [each.crossing.x for each in self._found.at_mean]

    @property
    def p05(self) -> list[float]:
        """The values of the input at which the 5th percentile, if there is one, passes the wanted value.

        Unless calibrated, that percentile covers the soil's scatter alone.
        """
        return [each.crossing.x for each in self._found.at_p05]

    @property
    def layers(self) -> "pd.DataFrame":
        """A row for each layer of each answer's wall.

        `at` is "mean" or "p05", and `answer` is the input's value. A frame's panel has its `position` and `bay`. Then
        come `layer`, from 1, and its `soil`, `thickness_mm` and constants.
        """
        import pandas as pd

        rows = []
        for at, answers in (("mean", self._found.at_mean), ("p05", self._found.at_p05)):
            for answer in answers:
                for panel in answer.point.panels:
                    place = dict(at=at, answer=answer.crossing.x, position=panel.position, bay=panel.bay)
                    rows += [dict(place, layer=n, **asdict(layer)) for n, layer in enumerate(panel.layers, 1)]
        constants = [field.name for field in fields(LayerConstants)]
        return pd.DataFrame(rows, columns=["at", "answer", "position", "bay", "layer", *constants])

    @property
    def findings(self) -> list[Finding]:
        """The answers' warnings and notes. A warning says that an answer is outside the model's range."""
        return presentation.findings_of([self._found.line], [self._found])

    def message(self, language: Language = "en") -> str:
        """The answers in sentences, with their layers and findings."""
        w = Words(language)
        lines = [f"{heading}: {text}" for heading, text in presentation.verdicts(w, self._found).items()]
        for answer in presentation.answer_walls(w, self._found):
            lines += answer.sentences(w)
        lines.append(presentation.band_note(w, [self._found.line]))
        lines += [f"{w.keyword(found.severity)}: {found.message(language)}" for found in self.findings]
        return "\n".join(lines)

    def plot(self, language: Language = "en", *, size: FigureSize = "page", monochrome: bool = False) -> "Figure":
        """Draw the quantity over the range that was searched, with the wanted value and the answers."""
        from kabelab.figures.drawing import figure

        return figure(presentation.design_chart(Words(language), [self._found.line], [self._found]), size, monochrome)

    def __repr__(self) -> str:
        return self.message()

    def _repr_html_(self) -> str:
        return "".join(f"<p>{html.escape(line)}</p>" for line in self.message().splitlines())


class Design:
    """A wall's model, to ask questions of. `Lab.design` and `design_wall` make one."""

    def __init__(self, model: Model, wall: DesignedWall) -> None:
        self._model = model
        self.wall = wall
        self.described_inputs = inputs_of(model, wall.arguments)  # with their labels and units, for the app

    @property
    def inputs(self) -> dict[str, float]:
        """The inputs that may be varied, with their present values. Lists count from 1, as in "layers.2.thickness_mm".

        Where a model has layers, "thickness_mm", "sigma_u_mpa" and "e50_mpa" scale all of them in proportion.
        """
        return {key: each.value for key, each in self.described_inputs.items()}

    @property
    def quantities(self) -> dict[str, float]:
        """The quantities that may be asked for, with their present values, as in the table `estimates`."""
        return self.wall.quantities()

    def _input(self, key: str) -> ModelInput:
        if key not in self.described_inputs:
            raise ValueError(f"this model has no input {key!r}, but these: {', '.join(self.described_inputs)}")
        return self.described_inputs[key]

    def _distinct_inputs(self, keys: Iterable[str]) -> list[ModelInput]:
        found: list[ModelInput] = []
        for each in map(self._input, keys):
            for earlier in found:
                if each.overlaps(earlier):
                    raise ValueError(f"{earlier.key} and {each.key} cannot both be set, since one moves the other")
            found.append(each)
        return found

    def _require_quantity(self, name: str) -> None:
        if name not in (known := self.quantities):
            raise ValueError(f"this model has no quantity {name!r}, but these: {', '.join(known)}.{_NEEDS}")

    def changed(self, inputs: Mapping[str, float]) -> "Design":
        """Return the design with these inputs set, each in the unit that ends its name."""
        require_not_negative(**inputs)
        wall = self.wall
        for each in self._distinct_inputs(inputs):
            wall = wall.changed(each, inputs[each.key])
        return Design(self._model, wall)

    def vary(self, inputs: Mapping[str, Iterable[float]], quantity: str = "p_max") -> Sweep:
        """Estimate a quantity for every combination of the values of one or two inputs.

        Args:
            inputs: The values to try, by input, each in the unit that ends its name.
            quantity: One of `quantities`.
        """
        if not 1 <= len(inputs) <= 2:
            raise ValueError(f"give one or two inputs, not {len(inputs)}")
        self._require_quantity(quantity)
        varied, *second = self._distinct_inputs(inputs)
        x = _values(varied.key, inputs[varied.key])
        helds = [{each: value} for each in second for value in _values(each.key, inputs[each.key])]
        return Sweep([line_of(self.wall, varied, x, quantity, held) for held in helds or [{}]])

    def solve(self, vary: str, quantity: str, wanted: float, *, between: tuple[float, float] | None = None) -> Solution:
        """Find the values of one input that give a wanted result, at the soils' means and at the 5th percentile.

        Args:
            vary: One of `inputs`, such as "thickness_mm".
            quantity: One of `quantities`, such as "bilinear_multiplier" or "p_max".
            wanted: The value that it is to have, in its own unit: kN for a load.
            between: The least and the most of the input to try. Default: a third to three times its present value.
        """
        varied = self._input(vary)
        self._require_quantity(quantity)
        require_positive(wanted=wanted)
        span = _values("between", between or varied.usual_span)
        if len(span) != 2 or span[0] >= span[1]:
            raise ValueError(f"between must be a lesser and a greater value, not {between}")
        line = line_between(self.wall, varied, (span[0], span[1]), quantity, {})
        return Solution(solved(self.wall, line, wanted))

    def __repr__(self) -> str:
        return f"Design({self._model.name or self._model.type!r}, inputs={len(self.described_inputs)})"


def _values(name: str, given: Iterable[float]) -> list[float]:
    values = list(given) if isinstance(given, Iterable) else []
    if not values:
        raise ValueError(f"{name} needs a list of values")
    for value in values:
        require_not_negative(**{name: value})
    return [float(value) for value in values]


def design_of(
    sheet: WallSheet,
    model: Model,
    find_soil: FindSoil,
    calibration_of: Callable[[str], Calibration | None] = lambda estimator: None,
    length_mm: float | None = None,
) -> Design:
    """Start a design from a sheet's model. With `length_mm`, the wall is made that long.

    Raises InputError where a soil is missing.
    """
    job = own_job(model, sheet)
    soils = {layer: join_soil(layer, find_soil, job.name) for layer in job.layers}
    arguments = job.arguments(lambda layer: DesignLayer(soils[layer].mean, soils[layer].drawn, layer.soil))
    notes = without_repeats(found for soil in soils.values() for found in soil.findings)
    wall = DesignedWall(job.type, arguments, rules_of(sheet), knows_loading(sheet), calibration_of, notes)
    return Design(model, wall.fitted_to_its_model() if length_mm is None else wall.of_length(length_mm))


def design_wall(model: Mapping[str, Any], **keys: Any) -> Design:
    """Start a design from a model alone, with no lab. Its layers must have their constants typed in.

    Args:
        model: The keys of a sheet's `[model]`, with its `type`.
        **keys: Other keys of a wall's sheet. A multiplier needs `length_mm` in mm and `loading`, and takes `alpha`.
            A length that does not fit the model's widths gives way to the model's own, with a note.

    Raises:
        InputError: If these are no valid sheet.
    """
    sheet = parse_sheet(dict(keys, kind="wall", model=dict(model)), "design_wall")
    assert isinstance(sheet, WallSheet) and sheet.model, "it was given that kind and a model"
    return design_of(sheet, sheet.model, lambda name: None)
