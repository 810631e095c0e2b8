"""A building in words, tables and figures. The screen and the PDF show the same sections."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from kabelab.figures.charts import Chart, Series, colour, grouped
from kabelab.methods.storey.summing import DRIFTS_RAD
from kabelab.output.blocks import ChartList, Note, PageBlock, RemarkList, TableBlock, remark
from kabelab.output.words import Words
from kabelab.studies.building.hand_over.storey_tables import comparison_table, load_tables, place_title
from kabelab.studies.building.house import House
from kabelab.studies.building.storeys import in_order
from kabelab.studies.building.table.columns import BY_KEY, WITHIN, offered
from kabelab.studies.building.table.listed_wall import together
from kabelab.studies.building.table.places import Place
from kabelab.studies.building.wall_springs import WallSpring
from kabelab_schemas.findings import Finding
from kabelab_schemas.text.terms import unit_of

MOST_NAMED = 40  # walls in one message
_OF_THE_LABS_WALLS = ("envelope", "set", "typed_results")
_AS_TYPED = ("width_mm", "height_mm", "thickness_mm")
_SIZES = ("name", "storey", "direction", "count", "panel", *_AS_TYPED)


def cautions(w: Words) -> list[str]:
    """Return the cautions that go wherever the walls' springs are shown."""
    return [w("building_near_yield"), w("building_method"), w("building_materials")]


def storey_cautions(w: Words) -> list[str]:
    """Return what goes wherever the storeys' curves are shown."""
    return [w(f"building_storeys_{name}") for name in ("sum", "small", "p05", "scope")]


def gathered(findings: Sequence[Finding]) -> list[Finding]:
    """Make one finding of those that say the same of several walls, and put the warnings first."""
    groups: dict[str, list[Finding]] = {}
    for found in findings:
        groups.setdefault(replace(found, values=found.values | dict(estimator="")).message(), []).append(found)
    merged = []
    for group in groups.values():
        names = list(dict.fromkeys(str(found.values.get("estimator")) for found in group))
        listed = together(names[:MOST_NAMED]) + (f", +{len(names) - MOST_NAMED}" if len(names) > MOST_NAMED else "")
        merged.append(replace(group[0], values=group[0].values | dict(estimator=listed)))
    return sorted(merged, key=lambda found: found.severity == "info")


def remarks_of(w: Words, findings: Sequence[Finding], severity: str) -> list[PageBlock]:
    """List the warnings, or the notes."""
    listed = [found for found in findings if found.case != "walls_no_error"]  # which stands under the loads
    remarks = [remark(w, found) for found in gathered(listed) if found.severity == severity]
    return [RemarkList(remarks)] if remarks else []


def messages(w: Words, findings: Sequence[Finding]) -> list[str]:
    """Word the warnings, for the notes of a worksheet or a script."""
    return [remark(w, found).message for found in gathered(findings) if found.severity == "warning"]


def about_wall(w: Words, spring: WallSpring) -> list[str]:
    """Word a wall's warnings."""
    return [replace(found, file=None).message(w.language) for found in spring.findings if found.severity == "warning"]


def shown_cell(w: Words, name: str, value: Any) -> Any:
    """Return a value as a table shows it. A choice is put in words that `read_walls` accepts."""
    if name == "to_end" and isinstance(value, bool):
        value = "yes" if value else "no"
    return offered(BY_KEY[name], w.language).get(value, value) if name in BY_KEY else value


def _listed(w: Words, values: dict[str, Any]) -> str:
    texts = []
    for key, value in values.items():
        shown = value if isinstance(value, str) else f"{value:g} {unit_of(key)}".strip()
        texts.append(f"{w.label(key, WITHIN)} {shown}")
    return w("list_separator").join(texts)


def origin_cells(w: Words, spring: WallSpring) -> list[str]:
    """Word where a wall's curve came from, whether that is validated, and what was assumed for it."""
    source = spring.sourced.source
    if source.method in _OF_THE_LABS_WALLS:
        origin = w(f"building_source_{source.method}", name=source.of)
    elif source.of:
        key = "building_source_model" if "test" in spring.wall.words else "building_source_soil"
        origin = w(key, model=w.estimator(source.method), name=source.of)
    else:
        origin = w(f"building_source_{source.method}")
    return [origin, w(f"building_validation_{source.validation}"), _listed(w, spring.assumed)]


def _text(w: Words, name: str, value: object) -> str:
    value = shown_cell(w, name, value)
    if isinstance(value, str):
        return value
    return f"{value:g}" if name in _AS_TYPED and value else w.value(name, value)


def spring_table(w: Words, springs: Sequence[WallSpring], names: Sequence[str], caption: str) -> TableBlock:
    """Make a table of these columns of the walls' springs."""
    rows = [[_text(w, name, spring.cells[name]) for name in names] for spring in springs]
    return TableBlock([w.heading(name, WITHIN) for name in names], rows, caption)


def size_table(w: Words, springs: Sequence[WallSpring]) -> TableBlock:
    """List every wall with its place and sizes."""
    rows = []
    for spring in springs:
        cells = spring.cells | dict(panel=spring.wall.words.get("panel"))
        rows.append([_text(w, name, cells[name]) for name in _SIZES])
    return TableBlock([w.heading(name, WITHIN) for name in _SIZES], rows, w("building_sizes"))


def _by_wall(
    w: Words, cells: Sequence[tuple[WallSpring, Sequence[str]]], keys: Sequence[str], caption: str
) -> TableBlock:
    """Make a table with one row for all the walls whose cells are alike, and none for those whose cells are empty."""
    alike = grouped(cells, lambda each: repr(each[1])).values()
    rows = [[together(spring.wall.title for spring, _ in own), *own[0][1]] for own in alike]
    return TableBlock([w.label(key, WITHIN) for key in ("name", *keys)], [row for row in rows if any(row[1:])], caption)


def _also_given(w: Words, spring: WallSpring) -> str:
    given = {**spring.wall.words, **spring.wall.numbers}
    shown_elsewhere = (*_SIZES, "soil", "test", "to_end")
    return _listed(w, {key: shown_cell(w, key, value) for key, value in given.items() if key not in shown_elsewhere})


def origin_tables(w: Words, house: House, springs: Sequence[WallSpring]) -> list[PageBlock]:
    """List these walls by their curves' sources, by what was assumed and by what else they gave. Then the soils."""
    origins = [(spring, origin_cells(w, spring)) for spring in springs]
    constants = ("method", "sigma_u_mpa", "c_mpa", "phi_deg", "e50_mpa")
    soils = [[name, *(w.value(key, getattr(soil, key)) for key in constants)] for name, soil in house.soils.items()]
    tables = [
        _by_wall(w, [(spring, own[:2]) for spring, own in origins], ("source", "validation"), w("building_origins")),
        _by_wall(w, [(spring, own[2:]) for spring, own in origins], ("assumed",), w("building_assumed")),
        _by_wall(w, [(spring, [_also_given(w, spring)]) for spring in springs], ("given",), w("building_given")),
        TableBlock([w.label("soil", WITHIN), *map(w.heading, constants)], soils, w("building_soils")),
    ]
    return [table for table in tables if table.rows]


def _series(w: Words, house: House, place: Place, label: str, shade: str, variant: int = 0) -> list[Series]:
    """Draw one storey of one table: its mean, and its 5th percentile if that is known."""
    series = []
    for storey in house.storeys:
        if storey.place == place:
            series.append(Series(label, storey.loads.curve.x, storey.loads.curve.y, "line", shade, variant=variant))
            if storey.loads.knows_every_error:
                p05 = w("building_p05_of", name=label)
                series.append(Series(p05, DRIFTS_RAD, storey.p05_kn, "hollow", shade, variant=variant))
    return series


def _chart(w: Words, name: str, title: str, series: list[Series]) -> Chart:
    return Chart(name, title, w.heading("drift_rad"), w("building_load_axis"), series, "drift", from_zero=True)


def _places(houses: Sequence[House]) -> list[Place]:
    return sorted({storey.place for house in houses for storey in house.storeys}, key=in_order)


def whole_chart(w: Words, houses: Sequence[House]) -> Chart:
    """Draw every storey and direction in one figure. A second table's lines are dashed."""
    series = []
    for at, place in enumerate(_places(houses)):
        for number, house in enumerate(houses):
            label = place_title(w, place) + (f": {house.name}" if len(houses) > 1 else "")
            series += _series(w, house, place, label, colour(at), number)
    return _chart(w, "storeys", w("building_storeys"), series)


def why_no_percentile(w: Words, house: House) -> list[str]:
    """Name the walls whose error is unknown, if there are any."""
    findings = [replace(found, file=None) for found in house.of_storeys if found.case == "walls_no_error"]
    return [found.message(w.language) for found in gathered(findings)]


def storey_blocks(w: Words, house: House) -> list[PageBlock]:
    """Make one table's loads, the reason for any percentile that they lack, and their figure."""
    tables = [table.block() for table in load_tables(w, house)]
    return [*tables, *map(Note, why_no_percentile(w, house)), ChartList([whole_chart(w, [house])])]


def comparison_blocks(w: Words, house: House, other: House) -> list[PageBlock]:
    """Set two tables side by side, with a figure for each storey and direction."""
    charts = []
    for at, place in enumerate(_places([house, other]), 1):
        series = _series(w, house, place, f"1: {house.name}", colour(0))
        series += _series(w, other, place, f"2: {other.name}", colour(1), 1)
        charts.append(_chart(w, f"compared-{at}", place_title(w, place), series))
    return [comparison_table(w, house, other).block(), ChartList(charts)]
