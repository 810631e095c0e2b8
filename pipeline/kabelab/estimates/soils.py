"""Joins a model's layers to the constants of the soils that they name. A typed constant wins over the soil's."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, TypeVar

from kabelab.arrays import Floats
from kabelab.methods.estimators.layers import Coat
from kabelab_schemas.findings import Finding, finding, refuse
from kabelab_schemas.sheets.wall.models import Layer

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class SoilDraws:
    """Draws from the scatter of a soil's specimens. The first of each is the soil's own value."""

    sigma_u_mpa: Floats | None = None
    e50_mpa: Floats | None = None
    phi_deg: Floats | None = None


@dataclass(frozen=True, eq=False)
class NamedSoil:
    """What a layer takes from the soil test that it names."""

    method: Literal["compression", "direct_shear"]
    sigma_u_mpa: float | None = None
    e50_mpa: float | None = None
    phi_deg: float | None = None
    c_mpa: float | None = None
    curve: tuple[Floats, Floats] | None = None  # the mean strain and stress
    draws: SoilDraws | None = None


FindSoil = Callable[[str], NamedSoil | None]  # None where the test is absent or failed
_NO_SOIL = NamedSoil("compression")  # of a layer whose constants are all typed


@dataclass(frozen=True)
class LayerConstants:
    """The values that a layer was estimated with."""

    soil: str | None
    thickness_mm: float
    sigma_u_mpa: float
    e50_mpa: float
    phi_deg: float
    c_mpa: float
    assumed_e50: bool


def constants_of(coat: Coat, soil: str | None) -> LayerConstants:
    """Return the values of a coat at its soil's means."""
    return LayerConstants(
        soil=soil,
        thickness_mm=coat.thickness_mm,
        sigma_u_mpa=float(coat.sigma_u_mpa),
        e50_mpa=float(coat.modulus_mpa),
        phi_deg=float(coat.phi_deg),
        c_mpa=float(coat.cohesion_mpa),
        assumed_e50=coat.e50_mpa is None,
    )


@dataclass(frozen=True)
class SoilLayer:
    """A layer of the sheet, joined to its soil."""

    constants: LayerConstants
    mean: Coat
    drawn: Coat | None  # None where the soil has no scatter
    findings: tuple[Finding, ...]


def _first_known(*values: T | None) -> T | None:
    return next((value for value in values if value is not None), None)


def _constant(name: str, typed: float | None, of_soil: float | None, soil: str | None, estimator: str) -> float:
    value = _first_known(typed, of_soil)
    if value is None or value < 0:
        raise refuse("soil_missing.constant", name=soil, constant=name, estimator=estimator)
    return value


def _drawn_constant(typed: float | None, draws: Floats | None, mean: T) -> Floats | T:
    if typed is None and draws is not None:
        return draws
    return mean


def _drawn_coat(layer: Layer, draws: SoilDraws, mean: Coat) -> Coat:
    """Return a coat of draws. Unless typed, c follows from each draw's σu and φ, and so does an assumed E50."""
    return Coat(
        thickness_mm=layer.thickness_mm,
        sigma_u_mpa=_drawn_constant(layer.sigma_u_mpa, draws.sigma_u_mpa, mean.sigma_u_mpa),
        e50_mpa=_drawn_constant(layer.e50_mpa, draws.e50_mpa, mean.e50_mpa),
        phi_deg=_drawn_constant(layer.phi_deg, draws.phi_deg, mean.phi_deg),
        c_mpa=layer.c_mpa,
    )


def join_soil(layer: Layer, find_soil: FindSoil, estimator: str) -> SoilLayer:
    """Give a layer its soil's constants. Raises InputError where the soil, or a constant that it needs, is lacking."""
    soil = find_soil(layer.soil) if layer.soil else _NO_SOIL
    if soil is None:
        raise refuse("soil_missing.absent", name=layer.soil, estimator=estimator)
    sigma_u = _constant("sigma_u_mpa", layer.sigma_u_mpa, soil.sigma_u_mpa, layer.soil, estimator)
    e50 = _first_known(layer.e50_mpa, soil.e50_mpa)
    phi = _constant("phi_deg", layer.phi_deg, soil.phi_deg, layer.soil, estimator)
    c = layer.c_mpa
    # The soil's c belongs with its own σu and φ. Where either is typed, c follows from them instead.
    if layer.sigma_u_mpa is None and layer.phi_deg is None:
        c = _first_known(layer.c_mpa, soil.c_mpa)

    mean = Coat(layer.thickness_mm, sigma_u, e50, phi, c, soil.curve)
    drawn = _drawn_coat(layer, soil.draws, mean) if soil.draws else None
    findings = []
    if soil.method == "direct_shear" and layer.sigma_u_mpa is None:
        findings.append(finding("estimate_note.direct_shear", name=layer.soil))
    return SoilLayer(constants_of(mean, layer.soil), mean, drawn, tuple(findings))
