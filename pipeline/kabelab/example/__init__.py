"""The example lab: the papers' published results, and a simulated test day."""

import tomlkit

from kabelab.example.papers import published_sheets
from kabelab.example.simulated_day import ExampleTest, simulated_tests


def example_files() -> dict[str, bytes]:
    files = {}
    folders: dict[str, ExampleTest] = {name: (sheet, {}) for name, sheet in published_sheets().items()}
    folders |= simulated_tests()
    for folder, (sheet, others) in folders.items():
        files[f"{folder}/test.toml"] = tomlkit.dumps(sheet).encode()
        files |= {f"{folder}/{name}": content for name, content in others.items()}
    return files
