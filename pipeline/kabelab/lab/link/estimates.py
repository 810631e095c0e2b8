"""Hands each wall and its soils to `studies.estimates`, and turns what comes back into rows."""

import zlib
from dataclasses import asdict
from functools import cache, partial

import numpy as np

from kabelab.lab.link.tests import Linked, Tests
from kabelab.soil.scatter import compression_draws, shear_draws
from kabelab.studies.estimates import (
    ColumnEstimate,
    ModelEstimate,
    NamedSoil,
    Ratio,
    SoilDraws,
    WallEstimates,
    estimate_wall,
    summarise_ratios,
)
from kabelab_schemas.sheets.wall import WallSheet, WallValues
from kabelab_schemas.tables import Row


def _draws(soil: Linked) -> SoilDraws | None:
    """Seeded by the soil's name, so that they are the same whatever else is in the lab."""
    rng = np.random.default_rng(zlib.crc32(soil.test.name.encode()))
    cylinders = [row for row in soil.rows.get("compression_specimens", []) if not row["exclude"]]
    discs = [row for row in soil.rows.get("shear_specimens", []) if not row["exclude"]]
    draws = compression_draws(rng, soil.row("soils"), cylinders) if cylinders else shear_draws(rng, discs)
    return SoilDraws(**draws) if draws else None


def _named_soil(soil: Linked) -> NamedSoil:
    row = soil.row("soils")
    constants = {key: row.get(key) for key in ("sigma_u_mpa", "e50_mpa", "phi_deg", "c_mpa")}
    curve = None
    if points := soil.rows.get("soil_curves"):
        curve = np.array([point["strain"] for point in points]), np.array([point["stress_mpa"] for point in points])
    return NamedSoil(row["method"], **constants, curve=curve, draws=_draws(soil))


def _ratio_row(each: Ratio) -> Row:
    row = asdict(each) | asdict(each.marks) | dict(ratio=each.ratio)
    del row["meaning"], row["marks"]
    # These are for the pages, and are no columns of the table.
    return row | dict(unit=each.meaning.unit, is_strength=each.meaning.is_strength, is_unsafe=each.is_unsafe)


def _add_model(wall: Linked, model: ModelEstimate) -> None:
    estimate = model.estimate
    layers = [asdict(layer) | dict(number=number) for number, layer in enumerate(model.layers, 1)]
    detail = dict(type=model.type, steps=estimate.steps, layers=layers, spring=estimate.spring)
    wall.detail.setdefault("models", {})[model.name] = detail | asdict(model.marks)
    for each in model.values:
        row = dict(estimator=model.name, quantity=each.quantity, value=each.value, unit=each.meaning.unit)
        band = each.band._asdict() if each.band else {}
        wall.rows.setdefault("estimates", []).append(row | band)
    for drift, load in zip(estimate.drift_rad.tolist(), estimate.load_kn.tolist(), strict=True):
        wall.rows.setdefault("estimate_curves", []).append(dict(estimator=model.name, drift_rad=drift, load_kn=load))
    for ratio in model.ratios:
        wall.rows.setdefault("ratios", []).append(_ratio_row(ratio))


def _add_columns(wall: Linked, columns: tuple[ColumnEstimate, ...]) -> None:
    """Puts each estimate in the row of its measured value, or in a row of its own."""
    shares = {(row["stage"], row["column"]): row for row in wall.rows.get("column_shares", [])}
    parts = {(row["stage"], row["column"], row["part"]): row for row in wall.rows.get("column_deformations", [])}
    for each in columns:
        place = dict(column=each.column, stage=each.stage, drift_rad=each.drift_rad)
        key = (each.stage, each.column)
        shares[key] = shares.get(key, place) | dict(share_estimate=each.share)
        for part, estimate_mm in each.deformations_mm.items():
            parts[*key, part] = parts.get((*key, part), place) | dict(part=part, estimate_mm=estimate_mm)
    from_left = [each.column for each in columns]

    def order(row: Row) -> tuple[float, str, int]:
        return row["drift_rad"], row["stage"], from_left.index(row["column"])

    wall.rows["column_shares"] = sorted(shares.values(), key=order)
    wall.rows["column_deformations"] = sorted(parts.values(), key=order)


def link_estimates(tests: Tests) -> dict[Linked, WallEstimates]:
    named_soil = cache(_named_soil)

    def find_soil(wall: Linked, name: str) -> NamedSoil | None:
        soil = tests.find(name, wall, "compression", "direct_shear")
        return named_soil(soil) if soil else None

    estimated = {}
    for wall, sheet in tests.of(WallSheet):
        if not sheet.all_models:
            continue
        gauged = [*wall.rows.get("column_shares", []), *wall.rows.get("column_deformations", [])]
        estimated[wall] = found = estimate_wall(
            sheet,
            partial(find_soil, wall),
            evaluated=WallValues.model_construct(**wall.row("walls")) if wall.row("walls") else None,
            sides=[WallValues.model_construct(**row) for row in wall.rows.get("wall_sides", [])],
            h_prime_mm=wall.detail.get("h_prime_mm"),
            column_stages={row["stage"]: row["drift_rad"] for row in gauged},
        )
        for model in found.models:
            _add_model(wall, model)
        if found.columns:
            _add_columns(wall, found.columns)
        wall.report(*found.findings)
    return estimated


def ratio_summary(estimated: dict[Linked, WallEstimates]) -> list[Row]:
    ratios = [ratio for wall, found in estimated.items() if wall.usable for ratio in found.ratios]
    rows = []
    for summary in summarise_ratios(ratios):
        row = asdict(summary)
        marks = row.pop("marks")
        rows.append(row | marks)
    return rows
