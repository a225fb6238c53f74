"""Readers for the inputs of analyses that are not series, by kind.

A kind is a module or package beside this one with `read_resource(path, zone, options)`, which
takes None for its default and returns a value that can be sent to a worker.
"""

from collections.abc import Mapping
from hashlib import sha256
from importlib import import_module
from pathlib import Path
from typing import Any

from ..analyses.core.declaration import Resource
from ..market.errors import InputError
from ..market.zone import Zone
from .files import file_hash, find_files


def load_resources(
    resources: Mapping[str, Resource], zone: Zone, root: Path
) -> tuple[dict[str, Any], str]:
    """The resources by name, and a hash of the files behind them."""
    loaded, hashes = {}, []
    for name, resource in resources.items():
        path = None if resource.path is None else root / Path(resource.path).expanduser()
        if path is not None and not path.exists():
            raise InputError(f"{path}: no such file or folder for the {resource.kind}.")
        reader = import_module(f"..{resource.kind}", __name__)
        loaded[name] = reader.read_resource(path, zone, dict(resource.options))
        hashes += map(file_hash, find_files([path] if path else []))
    return loaded, sha256("".join(hashes).encode()).hexdigest()
