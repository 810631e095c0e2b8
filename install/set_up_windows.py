"""Installs kabelab for this user, makes a lab, and puts a shortcut to its app on the desktop.

set-up-windows.bat starts it in whatever Python it finds, so it uses the standard library alone.
"""

from __future__ import annotations

import ctypes
import locale
import os
import subprocess
import sys
import sysconfig
from pathlib import Path

HERE = Path(os.path.abspath(__file__)).parent  # resolve() would turn a network drive's letter into a server's name
CHECKOUT = HERE.parent
# Not in the checkout: Prefect's own paths have 140 characters, and Windows allows 259 in all.
ENVIRONMENT = Path.home() / ".kabelab" / "venv"
PYTHON = ENVIRONMENT / "Scripts" / "python.exe"
OLDEST_PYTHON = (3, 11)
NEWEST_PYTHON = (3, 14)

SENTENCES = {
    "wrong_python": (
        "This Python ({found}) cannot run kabelab. Install Python 3.12 (64-bit, not ARM64) from python.org, and try again.",
        "この Python（{found}）では動きません。python.org から Python 3.12（64 ビット、ARM64 以外）を入れて、やり直してください。",
    ),
    "no_folder": (
        "{lab} is not a folder. Drop the lab's folder on set-up-windows.bat, or just double-click it.",
        "{lab} はフォルダーではありません。set-up-windows.bat にラボのフォルダーをドロップするか、ダブルクリックしてください。",
    ),
    "installing": (
        "Installing kabelab in {folder}. This needs the internet, and takes some minutes.",
        "kabelab を {folder} にインストールしています。インターネット接続が必要で、数分かかります。",
    ),
    "failed": (
        "The set-up did not finish; the reason is above. Close kabelab if it is open, check the network, and try again.",
        "セットアップを完了できませんでした（理由は上に表示）。kabelab を終了し、ネットワークを確かめて、やり直してください。",
    ),
    "done": (
        "Ready. The lab is {lab}. To open it, double-click the kabelab shortcut on the desktop.",
        "完了しました。ラボは {lab} です。デスクトップの kabelab のショートカットをダブルクリックすると開きます。",
    ),
}


def language() -> str:
    """That of Windows' own menus."""
    name = locale.windows_locale.get(ctypes.windll.kernel32.GetUserDefaultUILanguage(), "")
    return "ja" if name.startswith("ja") else "en"


def say(key: str, **values: object) -> None:
    english, japanese = SENTENCES[key]
    sentence = japanese if language() == "ja" else english
    print(sentence.format(**values), flush=True)


def environment_works() -> bool:
    """It stops working when the Python that it was made from is removed."""
    if not PYTHON.exists():
        return False
    return subprocess.run([str(PYTHON), "-m", "pip", "--version"], capture_output=True).returncode == 0


def in_environment(*arguments: object) -> None:
    subprocess.run([str(PYTHON), *map(str, arguments)], cwd=CHECKOUT, check=True)


def install() -> None:
    if not environment_works():
        subprocess.run([sys.executable, "-m", "venv", "--clear", str(ENVIRONMENT)], check=True)
    # Compiling every module would take minutes more. Python compiles those that are used.
    options = ["--no-compile", "--disable-pip-version-check", "--constraint", HERE / "constraints.txt"]
    in_environment("-m", "pip", "install", *options, ".[opensees,shortcut]")


def make_lab(lab: Path) -> None:
    """An existing lab gets only what it lacks, and keeps its language."""
    init = ["-m", "kabelab_flows", "init", lab]
    if not (lab / "lab.toml").exists():
        in_environment(*init, "--language", language(), "--example", "--if-empty")
    if not (lab / "kabelab-app.bat").exists():
        in_environment(*init)
    in_environment(HERE / "shortcut.py", lab)


def main() -> int:
    lab = Path(os.path.abspath(sys.argv[1])) if len(sys.argv) > 1 else CHECKOUT
    if not lab.is_dir():
        say("no_folder", lab=lab)
        return 2
    is_supported = OLDEST_PYTHON <= sys.version_info[:2] <= NEWEST_PYTHON
    if not is_supported or sysconfig.get_platform() != "win-amd64":
        say("wrong_python", found=f"{sys.version.split()[0]}, {sysconfig.get_platform()}")
        return 2
    say("installing", folder=ENVIRONMENT)
    try:
        install()
        make_lab(lab)
    except subprocess.CalledProcessError:
        say("failed")
        return 1
    say("done", lab=lab)
    return 0


if __name__ == "__main__":
    sys.exit(main())
