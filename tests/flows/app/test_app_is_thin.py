"""The app leaves to the pipeline all that needs no browser."""

import ast
from pathlib import Path

import kabelab
import kabelab_flows

MOST_MODULES = 40


def imported_by(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            package = Path(kabelab.__file__).parents[1].joinpath(*node.module.split("."))
            for alias in node.names:
                is_module = (package / f"{alias.name}.py").exists() or (package / alias.name).is_dir()
                yield f"{node.module}.{alias.name}" if is_module else node.module


def test_the_app_imports_few_modules_of_the_pipeline():
    files = (Path(kabelab_flows.__file__).parent / "app").rglob("*.py")
    modules = {name for path in files for name in imported_by(path) if name.split(".")[0] == "kabelab"}
    assert "kabelab.api.lab" in modules
    assert len(modules) <= MOST_MODULES, sorted(modules)
