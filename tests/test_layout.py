import ast
from importlib import import_module
from pathlib import Path

import pytest

from nightwind.api.moved import MOVED

ROOT = Path(__file__).parent.parent
LAYERS = [
    *("cli", "api", "flows", "tasks", "runtime", "reports", "warehouse", "sql", "sources"),
    *("analyses", "assets", "models", "market"),
]


def imports(layer):
    """Each file of a folder with the top-level packages and the sibling folders that it imports."""
    for path in (ROOT / layer).rglob("*.py"):
        depth = len(path.relative_to(ROOT).parts)
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((path, alias.name.split(".")[0]) for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.level in (0, depth):
                names = [node.module] if node.module else [alias.name for alias in node.names]
                yield from ((path, name.split(".")[0]) for name in names)


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_run_downward(layer):
    banned = {*LAYERS[: LAYERS.index(layer)], "nightwind"}
    if layer != "warehouse":
        banned.add("duckdb")
    if layer not in ("flows", "tasks", "runtime"):
        banned.add("prefect")
    assert [found for found in imports(layer) if found[1] in banned] == []


def test_the_scan_sees_imports_between_folders():
    assert {"market", "analyses", "sql", "duckdb"} <= {name for _, name in imports("warehouse")}


def neighbours(path):
    """The modules and packages of `analyses` that one of its files imports."""
    own = path.relative_to(ROOT / "analyses").parts
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level == len(own):
            names = [node.module] if node.module else [alias.name for alias in node.names]
            yield from (name.split(".")[0] for name in names)


def test_no_analysis_imports_another():
    shared = {"core", "extensions", "registry"}
    found = {path: set(neighbours(path)) for path in (ROOT / "analyses").rglob("*.py")}
    assert "core" in found[ROOT / "analyses" / "tariff" / "analysis.py"]
    assert {path: names - shared for path, names in found.items() if names - shared} == {}


@pytest.mark.parametrize("kind", ["flow", "task"])
def test_each_module_of_flows_and_of_tasks_defines_one(kind):
    for path in (ROOT / f"{kind}s").glob("[!_]*.py"):
        assert f"\n@{kind}(" in path.read_text(encoding="utf-8"), path


@pytest.mark.parametrize("old", MOVED)
def test_a_moved_module_is_found_under_its_old_name(prefect, old):
    assert import_module(f"nightwind.{old}") is import_module(f"nightwind.{MOVED[old]}")
