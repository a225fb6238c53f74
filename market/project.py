"""The folder that holds one set of zones, its warehouse and its reports."""

import codecs
import tomllib
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path

from .errors import InputError


def read_text(path: Path) -> str:
    """A file of settings as any editor saves it: UTF-8, UTF-16 or Windows-1252."""
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"it cannot be read: {error.strerror}.") from None
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    for encoding in ("utf-16",) if wide else ("utf-8-sig", "cp1252"):
        try:
            return content.decode(encoding).replace("\r\n", "\n")
        except UnicodeError:
            continue
    raise InputError("it is not text in a usual encoding. Save it as UTF-8.")


@dataclass(frozen=True)
class Project:
    root: Path

    @classmethod
    def existing(cls, folder: str | Path) -> "Project":
        project = cls(Path(folder).resolve())
        if not project.config.is_file():
            raise InputError(
                f"{project.root} holds no nightwind.toml. Create a project with "
                "`nightwind init --zone NAME`, or pick one with `nightwind -C DIR`."
            )
        return project

    @property
    def config(self) -> Path:
        return self.root / "nightwind.toml"

    @property
    def layouts(self) -> Path:
        """The options with which files of each layout are read."""
        return self.root / "layouts.toml"

    def settings_digest(self) -> str:
        """A hash of what `nightwind.toml` sets, whatever its comments."""
        try:
            return sha256(repr(tomllib.loads(read_text(self.config))).encode()).hexdigest()
        except (ValueError, InputError):
            return ""

    @property
    def warehouse(self) -> Path:
        return self.root / "warehouse.duckdb"

    @property
    def reports(self) -> Path:
        return self.root / "reports"

    @property
    def inbox(self) -> Path:
        return self.root / "inbox"

    @property
    def sql(self) -> Path:
        return self.root / "sql"

    @property
    def private(self) -> Path:
        return self.root / ".nightwind"
