"""The pinned versions are those of today's pyproject.toml."""

import tomllib
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[2]


def applies(requirement):
    return requirement.marker is None or requirement.marker.evaluate()


def test_every_dependency_is_pinned_within_its_bounds():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    lines = (ROOT / "install/constraints.txt").read_text(encoding="utf-8").splitlines()
    pins = [Requirement(line) for line in lines if not line.startswith("#")]  # an index's address would not parse
    pinned = {pin.name: str(pin.specifier).removeprefix("==") for pin in pins if applies(pin)}
    extras = project["optional-dependencies"]
    for wanted in map(Requirement, project["dependencies"] + extras["opensees"] + extras["test"] + extras["lint"]):
        if applies(wanted) and wanted.name != "kabelab":
            version = pinned.get(canonicalize_name(wanted.name))
            assert version and version in wanted.specifier, f"{wanted}: run `make constraints`"
