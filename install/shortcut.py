"""Puts a shortcut to a lab's app on the Windows desktop. Usage: python shortcut.py LAB"""

import sys
from pathlib import Path

import pythoncom
from win32com.shell import shell, shellcon


def make_shortcut(lab: Path) -> None:
    # Windows is asked where the desktop is, since OneDrive moves it.
    desktop = Path(shell.SHGetFolderPath(0, shellcon.CSIDL_DESKTOPDIRECTORY, None, 0))
    name = "kabelab" if lab.name in ("", "kabelab") else f"kabelab ({lab.name})"
    link = pythoncom.CoCreateInstance(shell.CLSID_ShellLink, None, pythoncom.CLSCTX_INPROC_SERVER, shell.IID_IShellLink)
    link.SetPath(str(lab / "kabelab-app.bat"))
    link.SetWorkingDirectory(str(Path.home()))  # cmd cannot work in a folder on a share
    link.QueryInterface(pythoncom.IID_IPersistFile).Save(str(desktop / f"{name}.lnk"), True)


if __name__ == "__main__":
    make_shortcut(Path(sys.argv[1]))
