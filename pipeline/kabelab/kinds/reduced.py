"""What reducing one test gives."""

from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray

from kabelab.records.cleaning import Trace
from kabelab_schemas.findings import Finding
from kabelab_schemas.tables import Rows


@dataclass
class Reduced:
    rows: Rows = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    detail: dict[str, Any] = field(default_factory=dict)  # small values that no table holds
    # Only the test's own page needs the rest, so linking never loads it.
    record: dict[str, NDArray[Any]] = field(default_factory=dict)
    drawings: dict[str, list[dict[str, Any]]] = field(default_factory=dict)
    images: dict[str, bytes] = field(default_factory=dict)

    @property
    def failed(self) -> bool:
        return any(found.severity == "error" for found in self.findings)

    def keep_traces(self, traces: list[Trace]) -> None:
        for trace in traces:
            curves = {name: getattr(trace, name) for name in ("logged", "used", "marks")}
            plain = {name: [points.x.tolist(), points.y.tolist()] for name, points in curves.items()}
            self.drawings.setdefault("traces", []).append(vars(trace) | plain)
