"""Whether an import and its first run take longer per test in a large lab than in a small one.

`importing.py FOLDER` takes the logs of real joints, as CSV files whose columns need no sheet to be understood. Every
log is used in turn, so both labs hold the same mix. Each copy has a line of its own, so that no work can be shared.
`importing.py FOLDER 6 12` tries other sizes than 60 and 600.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from timing import KABELAB, finish, report, report_times, seconds

SMALL, LARGE = 60, 600
STRIDE = 7  # between the logs that are taken, so that a part of a round is not all of one study


def write_archive(folder: Path, logs: list[Path], count: int) -> Path:
    logs = [log for start in range(STRIDE) for log in logs[start::STRIDE]]
    folder.mkdir()
    rows = ["id,kind,date,series,log,batch"]
    for number in range(count):
        log = logs[number % len(logs)]
        name = f"{log.stem}-{number}"
        (folder / f"{name}.csv").write_bytes(f"Specimen {name}\n".encode() + log.read_bytes())
        rows.append(f"{name},joint,2016-05-{number % 28 + 1:02},screws,{name}.csv,{'ABC'[number % 3]}")
    (folder / "tests.csv").write_text("\n".join(rows), encoding="utf-8")
    return folder / "tests.csv"


def command(*arguments: object) -> None:
    done = subprocess.run([*KABELAB, *map(str, arguments)], capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stdout + done.stderr)


def size(folder: Path) -> int:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())


def seconds_per_test(top: Path, logs: list[Path], count: int) -> tuple[float, float]:
    """Return the time for each test of the import, and of the first run."""
    table = write_archive(top / f"archive-{count}", logs, count)
    lab = top / f"lab-{count}"
    (lab / "raw").mkdir(parents=True)
    importing = seconds(lambda: command("import", table, lab), 1)
    running = seconds(lambda: command("run", lab), 1)
    print(f"{count} joints: import {importing:.1f} s, first run {running:.1f} s", flush=True)
    return importing / count, running / count


def main(top: Path, folder: Path, small: int = SMALL, large: int = LARGE) -> None:
    logs = sorted(folder.glob("*.csv"))
    if not logs:
        sys.exit(f"{folder} holds no CSV file")
    import_small, run_small = seconds_per_test(top, logs, small)
    import_large, run_large = seconds_per_test(top, logs, large)
    report_times(f"import, per test, at {large} over {small}", import_large, import_small, at_most=1)
    report_times(f"first run, per test, at {large} over {small}", run_large, run_small, at_most=1)
    lab = top / f"lab-{large}"
    report("the size of processed/ over that of raw/", size(lab / "processed") / size(lab / "raw"), at_most=4)
    finish()


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary), Path(sys.argv[1]), *map(int, sys.argv[2:]))
