"""`kabelab check`: the same reduction as a run's, for one folder, writing nothing."""

from pathlib import Path

from kabelab.lab.folder import readable
from kabelab.lab.one_folder import open_folder
from kabelab.lab.reducing import reduce_test
from kabelab.report.words import Words
from kabelab_flows.terminal import say
from kabelab_schemas.acceptance import apply_accept
from kabelab_schemas.findings import SEVERITIES, status

_SHOWN = {
    "walls": ("side", "p_max_kn", "p_y_kn", "k_kn_per_rad", "p_u_kn", "drift_u_rad", "p0_kn", "multiplier"),
    "soils": ("n", "sigma_u_mpa", "e50_mpa", "c_mpa", "phi_deg", "density_g_cm3"),
    "gradings": ("clay_pct", "silt_pct", "sand_pct", "gravel_pct"),
    "cracks": ("photo", "total_length_mm", "h_prime_mm"),
}


def check(w: Words, path: Path) -> bool:
    """Prints each test's findings and main values. Returns whether none failed."""
    folder, passed = open_folder(path), True
    if not folder.sheets:
        say(w("no_sheet_here", path=path))
    for test in folder.tests():
        reduced = reduce_test(test, folder.raw)
        findings = apply_accept([*test.findings, *reduced.findings, *test.remarks], test.accept)
        passed &= status(findings) != "failed"
        say(f"{readable(test.name)}: {w.keyword(status(findings))}")
        for found in sorted(findings, key=lambda found: SEVERITIES.index(found.severity)):
            say(f"  {w.keyword(found.severity)} [{found.code}] {found.message(w.language)}")
        for table, names in _SHOWN.items():
            for row in reduced.rows.get(table, []):
                say(
                    "\n".join(
                        f"  {w.label(name)}: {w.with_unit(name, row[name])}"
                        for name in names
                        if row.get(name) is not None
                    )
                )
        if getattr(test.sheet, "bare_frame", None):
            say("  " + w("before_bare_frame"))
    return passed
