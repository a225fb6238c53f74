"""Read a network from RTS-GMLC tables, a MATPOWER `.m` file or its tables as CSV."""

from collections.abc import Mapping
from pathlib import Path

from ...assets.network import Network
from ...market.errors import InputError
from ...market.zone import Zone
from .. import rts_gmlc
from .m_file import parse_m_file
from .matpower import matpower_network
from .rts import rts_network
from .table import read_folder

__all__ = ["read_network", "read_resource"]


def read_network(path: Path | str | None = None) -> Network:
    """The network in a `.m` file or a folder of tables; None gives the 73-bus RTS-GMLC."""
    path = rts_gmlc.folder() if path is None else Path(path)
    if not path.exists():
        raise InputError(f"{path}: no such file or folder.")
    try:
        if path.suffix.lower() == ".m" and path.is_file():
            return matpower_network(parse_m_file(path))
        if path.is_file() and path.suffix.lower() != ".csv":
            raise InputError("A network is a MATPOWER .m file or a folder of CSV tables.")
        tables = read_folder(_table_folder(path))
        return rts_network(tables) if tables["bus"].has("Bus ID") else matpower_network(tables)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}.") from None


def read_resource(
    path: Path | None, zone: Zone | None = None, options: Mapping[str, str] | None = None
) -> Network:
    """`read_network`, as `sources.resources` calls it."""
    return read_network(path)


def _table_folder(path: Path) -> Path:
    """The folder itself, or where the RTS-GMLC repository keeps its tables within it."""
    inside = (path / "RTS_Data" / "SourceData", path / "SourceData", path)
    return next((folder for folder in inside if folder.is_dir()), path.parent)
