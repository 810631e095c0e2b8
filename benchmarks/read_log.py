"""`read_log`, layout inferred, against plain `pandas.read_csv` on a million rows by six columns."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from kabelab import read_log
from kabelab.example import simulate
from timing import finish, median_pair, report, report_times

# Resident memory, since pyarrow allocates outside Python. The small read first loads every module.
MEMORY = """
import re, sys, kabelab
def kb(name): return int(re.search(name + r":\\s*(\\d+)", open("/proc/self/status").read())[1])
kabelab.read_log(sys.argv[1]); before = kb("VmRSS"); kabelab.read_log(sys.argv[2]); print(1024 * (kb("VmHWM") - before))
"""


def main(folder: Path) -> None:
    log = pd.DataFrame(
        simulate.wall_log(np.random.default_rng(0), *simulate.wall_loops(simulate.Skeleton(), 1_000_000))
    )
    plain, japanese, small = folder / "plain.csv", folder / "cp932.csv", folder / "small.csv"
    log.to_csv(plain, index=False)
    log[:2000].to_csv(small, index=False)
    preamble = (
        "試験名,面内せん断試験\r\n測定点数,5\r\n\r\n時間,荷重,梁変位,土台変位,左柱脚,右柱脚\r\ns,kN,mm,mm,mm,mm\r\n"
    )
    japanese.write_bytes((preamble + log.to_csv(index=False, header=False, lineterminator="\r\n")).encode("cp932"))
    reference = partial(pd.read_csv, plain)
    print(f"{plain.name} has {plain.stat().st_size / 1e6:.0f} MB")
    for path, limit in ((plain, 1.5), (japanese, 2.5)):
        assert np.array_equal(read_log(path).to_numpy(), log.to_numpy())
        report_times(f"{path.name}: time over pandas", *median_pair(partial(read_log, path), reference), at_most=limit)
        if sys.platform == "linux":
            added = int(subprocess.check_output([sys.executable, "-c", MEMORY, small, path]))
            report(f"{path.name}: memory added over the file's size", added / path.stat().st_size, at_most=4)
    finish()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
