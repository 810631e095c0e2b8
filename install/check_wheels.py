"""Checks that every pinned package has a wheel for each system and Python that kabelab is offered for."""

import os
import subprocess
import sys
from itertools import product
from pathlib import Path

HERE = Path(__file__).parent
SYSTEMS = ["x86_64-pc-windows-msvc", "x86_64-manylinux_2_28", "aarch64-apple-darwin", "x86_64-apple-darwin"]
PYTHONS = ["3.11", "3.12", "3.13", "3.14"]
OLDEST_MACOS = "14.0"


def has_wheels(system: str, python: str) -> bool:
    """If not, uv says which package lacks one."""
    command = [sys.executable, "-m", "uv", "pip", "compile", "--quiet", str(HERE.parent / "pyproject.toml")]
    command += ["--extra", "test", "--extra", "shortcut", "--constraint", str(HERE / "constraints.txt")]
    command += ["--only-binary", ":all:", "--python-platform", system, "--python-version", python]
    environment = os.environ | {"MACOSX_DEPLOYMENT_TARGET": OLDEST_MACOS}
    return subprocess.run(command, env=environment, stdout=subprocess.DEVNULL).returncode == 0


if __name__ == "__main__":
    lacking = [
        f"{system}, Python {python}" for system, python in product(SYSTEMS, PYTHONS) if not has_wheels(system, python)
    ]
    if lacking:
        sys.exit(f"Wheels are lacking for: {'; '.join(lacking)}")
