"""Makes the example lab: the papers' published results, and a simulated test day.

Nothing comes in: `papers` and `other_papers` hold the published numbers, and `simulated_day` makes the rest from a
fixed seed. Out: each file's content, by its path. Next, the caller writes them under a lab's raw/.
`house` has the tables of a small house, which go beside raw/.
"""

import tomlkit

from kabelab.example.papers import published_sheets
from kabelab.example.simulated_day import ExampleTest, simulated_tests


def example_files() -> dict[str, bytes]:
    """Return the content of each of the example's files, by its path under raw/."""
    files = {}
    folders: dict[str, ExampleTest] = {name: (sheet, {}) for name, sheet in published_sheets().items()}
    folders |= simulated_tests()
    for folder, (sheet, others) in folders.items():
        files[f"{folder}/test.toml"] = tomlkit.dumps(sheet).encode()
        files |= {f"{folder}/{name}": content for name, content in others.items()}
    return files
