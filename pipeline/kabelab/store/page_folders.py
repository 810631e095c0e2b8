"""The folder of each page under processed/."""

from collections import Counter
from collections.abc import Sequence

from kabelab.disk.lab_folder import name_suffix, safe_name


def folders(top: str, names: Sequence[str]) -> dict[str, str]:
    """Give each name a folder. Names that differ in case alone get a suffix, or they would share one on Windows."""
    alike = Counter(name.casefold() for name in names)
    paths = {}
    for name in names:
        suffix = f"-{name_suffix(name, 6)}" if alike[name.casefold()] > 1 else ""
        paths[name] = f"{top}/{safe_name(name)}{suffix}"
    return paths
