"""Fleets of thermal units: pglib-uc JSON, RTS-GMLC tables and MATPOWER cases."""

from collections.abc import Mapping
from pathlib import Path

from ...assets.generator import Fleet
from ...market.errors import InputError
from ...market.zone import Zone
from .. import rts_gmlc
from .matpower import read_matpower
from .pglib import read_pglib
from .rts_tables import generator_table, read_rts_tables

__all__ = ["read_fleet", "read_resource"]


def read_fleet(path: Path | str | None = None) -> Fleet:
    """The fleet in a file or folder, told apart by its content. None gives RTS-GMLC."""
    if path is None:
        return read_rts_tables(rts_gmlc.folder() / "SourceData" / "gen.csv", "RTS-GMLC")
    path = Path(path)
    if not path.exists():
        raise InputError(f"{path}: no such file or folder for the fleet.")
    try:
        if path.suffix.lower() == ".json":
            return read_pglib(path)
        if table := generator_table(path):
            return read_rts_tables(table, path.stem)
        if path.is_file() and path.suffix.lower() not in (".m", ".csv"):
            raise InputError("A fleet is a .json file, a .m file or a folder of CSV tables.")
        return read_matpower(path)
    except InputError as error:
        told = str(error).removeprefix(f"{path}: ").removeprefix(f"{path.name}: ")
        raise InputError(f"{path}: {told.removeprefix(f'{path.name}, ')}") from None


def read_resource(path: Path | None, zone: Zone, options: Mapping[str, str]) -> Fleet:
    return read_fleet(path)
