"""A design question's figure, and its answer in plain sentences."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from kabelab.figures.charts import GREY, INK, Chart, LineStyle, Series, colour
from kabelab.methods.estimators import ESTIMATORS, rater_terms
from kabelab.methods.estimators.quantities import CALIBRATED
from kabelab.output.words import Words, digits
from kabelab.studies.design.inputs import ModelInput
from kabelab.studies.design.layers import PanelLayers
from kabelab.studies.design.lines import Answer, DesignLine, SolvedLine
from kabelab_schemas.findings import Finding

INPUT_DIGITS = 3
FLAT = 1e-9  # of a quantity: it does not follow an input that moves it by less


def unit_of_quantity(name: str) -> str:
    """Return the unit of an estimated or rated quantity."""
    if name == CALIBRATED:
        return "kN"
    meanings = [rater_terms.QUANTITIES, *(estimator.quantities for estimator in ESTIMATORS.values())]
    return next(each[name].unit for each in meanings if name in each)


def p05_heading(w: Words, quantity: str) -> str:
    """Return the heading of the 5th percentile, which says what it covers."""
    return w("design_at_p05_calibrated" if quantity == CALIBRATED else "design_at_p05")


def _bracketed(label: str, unit: str) -> str:
    return f"{label} [{unit}]" if unit else label


def input_heading(w: Words, varied: ModelInput) -> str:
    """Return an input's label with its unit."""
    return _bracketed(varied.label[w.language], varied.unit)


def quantity_heading(w: Words, name: str) -> str:
    """Return a quantity's label with its unit."""
    return _bracketed(w.label(name, "quantity"), unit_of_quantity(name))


def _amount(value: float, unit: str) -> str:
    number = digits(value, INPUT_DIGITS)
    if "." in number and "e" not in number:
        number = number.rstrip("0").removesuffix(".")
    return f"{number}\u00a0{unit}" if unit not in ("", "°") else number + unit


def held_text(w: Words, held: Mapping[ModelInput, float]) -> str:
    """Word the inputs that are held fixed, with their values."""
    return ", ".join(f"{each.label[w.language]} {value:g} {each.unit}".strip() for each, value in held.items())


def _or_gap(values: Iterable[float | None]) -> list[float]:
    return [math.nan if value is None else value for value in values]


def _line_series(w: Words, line: DesignLine, shade: str, is_first: bool) -> list[Series]:
    """Draw one line: solid within the model's range, dotted outside it, and its 5th percentile dashed."""
    label = held_text(w, line.held) or w("design_at_mean")
    if any(ESTIMATORS[point.estimator].unvalidated for point in line.points):
        is_all = all(ESTIMATORS[point.estimator].unvalidated for point in line.points)
        label = w("marked", text=label, marks=w.keyword("unvalidated") if is_all else w("design_partly_unvalidated"))
    inside = [None if point.doubts else point.value for point in line.points]
    style: LineStyle = "joined" if line.varied.is_whole else "bold"
    series = [Series(label, line.x, _or_gap(inside), style, shade)]
    if inside != line.means:
        series.append(Series(label, line.x, _or_gap(line.means), "dotted", shade, in_legend=False))
    if any(line.p05s):
        heading = p05_heading(w, line.quantity)
        series.append(Series(heading, line.x, _or_gap(line.p05s), "dashed", shade, in_legend=is_first))
    return series


def design_chart(w: Words, lines: Sequence[DesignLine], answers: Sequence[SolvedLine] = ()) -> Chart:
    """Draw the quantity against the input, with the wanted value and the answers if there are any."""
    first = lines[0]
    series = []
    for at, line in enumerate(lines):
        series += _line_series(w, line, colour(at), is_first=at == 0)
    if any(each.style == "dotted" for each in series):
        series.append(Series(w("design_outside"), first.x[:1], [math.nan], "dotted", INK))
    if answers:
        wanted = answers[0].wanted
        series.append(Series(w("design_wanted"), [first.x[0], first.x[-1]], [wanted, wanted], "line", GREY))
        found = [answer.crossing for each in answers for answer in (*each.at_mean, *each.at_p05)]
        if found:
            x = [each.x for each in found]
            series.append(Series(w("design_answer"), x, [each.reached for each in found], "crosses", INK))
    labels = input_heading(w, first.varied), quantity_heading(w, first.quantity)
    name = f"design-{first.varied.key}-{first.quantity}"
    return Chart(name, w.label(first.quantity, "quantity"), *labels, series, "amount", from_zero=True)


def _on_the_safe_side(answer: Answer) -> float:
    """Round an answer to the digits shown, towards the side on which the wanted value is reached."""
    x = answer.crossing.x
    if x == 0:
        return x
    step = min(10.0 ** (math.floor(math.log10(abs(x))) + 1 - INPUT_DIGITS), 1)
    steps = round(x / step, 3)  # the search ends a hair past a round answer
    return step * (math.ceil(steps) if answer.crossing.rises else math.floor(steps))


def _answer_text(w: Words, line: DesignLine, answer: Answer) -> str:
    crossing = answer.crossing
    unit = unit_of_quantity(line.quantity)
    text = w(
        "design_from" if crossing.rises else "design_up_to", x=_amount(_on_the_safe_side(answer), line.varied.unit)
    )
    if crossing.short_of is not None:
        text += w("design_jump", reached=_amount(crossing.reached, unit), short_of=_amount(crossing.short_of, unit))
    if ESTIMATORS[answer.point.estimator].unvalidated:
        text = w("marked", text=text, marks=w.keyword("unvalidated"))
    return text


def _no_answer(w: Words, line: DesignLine, values: Sequence[float | None], wanted: float) -> str:
    known = [value for value in values if value is not None]
    unit = unit_of_quantity(line.quantity)
    span = dict(low=_amount(line.x[0], line.varied.unit), high=_amount(line.x[-1], line.varied.unit))
    if not known:
        return w("design_no_values", **span)
    if len(known) > 1 and max(known) - min(known) <= FLAT * max(known):
        return w("design_flat", value=_amount(known[0], unit))
    if min(known) >= wanted:
        return w("design_always", least=_amount(min(known), unit), **span)
    if max(known) >= wanted:
        return w("design_in_a_gap", **span)
    return w("design_never", most=_amount(max(known), unit), **span)


def _verdict(w: Words, solved: SolvedLine, answers: Sequence[Answer], values: Sequence[float | None]) -> str:
    line = solved.line
    if not answers:
        return _no_answer(w, line, values, solved.wanted)
    texts = w("design_between").join(_answer_text(w, line, each) for each in answers)
    key = "design_one" if len(answers) == 1 else "design_several"
    text = w(key, input=line.varied.label[w.language], answers=texts, count=len(answers))
    return text + w("design_is_outside") if any(each.point.doubts for each in answers) else text


def verdicts(w: Words, solved: SolvedLine) -> dict[str, str]:
    """Word the answer for the mean and that for the 5th percentile, each under its heading."""
    line = solved.line
    at_p05 = _verdict(w, solved, solved.at_p05, line.p05s) if any(line.p05s) else w("design_no_p05")
    at_mean = _verdict(w, solved, solved.at_mean, line.means)
    return {w("design_at_mean"): at_mean, p05_heading(w, line.quantity): at_p05}


def layer_thickness(thickness_mm: float) -> str:
    """Format a thickness in mm, rounded up to a tenth so that the layers are never thinner than the answer."""
    tenths = round(10 * thickness_mm, 2)  # the search ends a hair past a round answer
    return f"{math.ceil(tenths) / 10:.1f}"


def panel_name(w: Words, panel: PanelLayers) -> str:
    """Name a frame's panel by its position and bay. A full wall's name is empty."""
    return w("panel_in_bay", position=w.keyword(panel.position), bay=panel.bay) if panel.position else ""


@dataclass(frozen=True)
class AnswerWall:
    """The wall that one answer describes."""

    title: str
    panels: Sequence[PanelLayers]

    def sentences(self, w: Words) -> list[str]:
        """Describe the wall: its title, then a line for each panel's layers."""
        lines = [self.title]
        for panel in self.panels:
            layers = [f"{each.soil or ''} {layer_thickness(each.thickness_mm)}".strip() for each in panel.layers]
            lines.append(f"{panel_name(w, panel)} {w('design_layers_are', layers=' + '.join(layers))}".strip())
        return lines


def answer_walls(w: Words, solved: SolvedLine) -> list[AnswerWall]:
    """Describe each answer's wall by its layers, or by its length for a multiplier. One with neither is left out."""
    line = solved.line
    walls = []
    for heading, answers in ((w("design_at_mean"), solved.at_mean), (p05_heading(w, line.quantity), solved.at_p05)):
        for answer in answers:
            point = answer.point
            sizes = [held_text(w, {line.varied: _on_the_safe_side(answer), **line.held})]
            if point.length_mm and line.quantity.endswith("multiplier"):
                sizes.append(f"{w.label('length_mm')} {point.length_mm:.0f} mm")
            elif not point.panels:
                continue
            walls.append(AnswerWall(w("design_wall_of", heading=heading, sizes=", ".join(sizes)), point.panels))
    return walls


def findings_of(lines: Sequence[DesignLine], answers: Sequence[SolvedLine] = ()) -> list[Finding]:
    """Collect the answers' findings, warnings first. With no answer, take one of each sort from along the lines."""
    points = [answer.point for each in answers for answer in (*each.at_mean, *each.at_p05)]
    distinct: dict[str, Finding] = {}
    if points:
        distinct = {found.message(): found for point in points for found in point.findings}
    else:
        for found in (found for line in lines for point in line.points for found in point.findings):
            distinct.setdefault(found.key, found)
    return sorted(distinct.values(), key=lambda found: found.severity == "info")


def band_note(w: Words, lines: Sequence[DesignLine]) -> str:
    """Say what the 5th percentile covers, or how to get one."""
    if not any(any(line.p05s) for line in lines):
        return w("design_band_none")
    return w("design_band_calibrated" if lines[0].quantity == CALIBRATED else "design_band_soil")
