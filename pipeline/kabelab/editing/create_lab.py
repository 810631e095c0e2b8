"""Makes a lab. It never replaces a file that is there."""

import os
import sys

from kabelab.disk.atomic_write import write
from kabelab.disk.lab_folder import LabFolder, scan
from kabelab.example import example_files
from kabelab.example.house import house_files
from kabelab.steps.discover.draft_sheet import blank_sheets
from kabelab.steps.discover.find_tests import discover
from kabelab_schemas.findings import Language
from kabelab_schemas.sheets import LabSettings

_SET_UP_PYTHON = r"%USERPROFILE%\.kabelab\venv\Scripts\python.exe"  # where install/set_up_windows.py puts it
_SETTINGS = """\
# name = "Timber structures laboratory"   # shown on every page
# address = "1-1 Kita, Sapporo"           # printed in every report
language = "{language}"                           # "en" or "ja"
# schedule = "0 19 * * *"                 # when `kabelab serve` runs: cron, in local time

# What every report says unless its sheet says otherwise.
# [report]
# approver = "Head of the laboratory"
# instruments = {{"Load cell" = "50 kN, calibrated 2026-04-01"}}

# What every sheet of a kind has unless it says otherwise, such as a rig's channels and gauge distances.
# [defaults.wall]
# loading = "tie_rod"
# gauges = {{height_mm = 2730, base_mm = 1010}}
# channels = {{load = "CH0", top = "CH1", bottom = "CH2", uplift_left = "CH3", uplift_right = "CH4"}}
"""


def launcher(command: str, afterwards: str) -> bytes:
    """Return the script for a double click on Windows.

    A lab on a share serves several PCs, so it looks for their Python too.
    """
    own = sys.executable.replace("%", "%%") if os.name == "nt" else r"%~dp0.venv\Scripts\python.exe"
    arguments = f'{command} "%~dp0."'
    lines = [
        "@echo off",
        "chcp 65001 >nul",
        f'set "PYTHON={own}"',
        f'if not exist "%PYTHON%" set "PYTHON={_SET_UP_PYTHON}"',
        f'if exist "%PYTHON%" ("%PYTHON%" -m kabelab_flows {arguments}) else (kabelab {arguments})',
        afterwards,
    ]
    return "".join(f"{line}\r\n" for line in lines).encode()


def holds_tests(lab: LabFolder) -> bool:
    return lab.raw.is_dir() and bool(discover(lab.raw, scan(lab.raw), LabSettings()))


def create_lab(lab: LabFolder, language: Language = "en", example: bool = False) -> None:
    """Make a lab's folders and first files."""
    lab.raw.mkdir(parents=True, exist_ok=True)
    files = {
        "lab.toml": _SETTINGS.format(language=language).encode(),
        "kabelab-app.bat": launcher("app", "if %errorlevel% neq 0 pause"),
        "run-kabelab.bat": launcher("run --open", "pause"),  # an exit code cannot tell a failed test from a kill
    }
    files |= {f"templates/{name}": content for name, content in blank_sheets(language).items()}
    if example:
        files |= {f"raw/example/{name}": content for name, content in example_files().items()}
        files |= {f"example-house/{name}": content for name, content in house_files().items()}
    for name, content in files.items():
        if not (lab.root / name).exists():
            write(lab.root / name, content)
