import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
LAYERS = "cli flows tasks reports warehouse sql sources analyses models market".split()  # noqa: SIM905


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
    if layer not in ("flows", "tasks"):
        banned.add("prefect")
    assert [found for found in imports(layer) if found[1] in banned] == []


def test_the_scan_sees_imports_between_folders():
    assert {"market", "analyses", "sql", "duckdb"} <= {name for _, name in imports("warehouse")}
