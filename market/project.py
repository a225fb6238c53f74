"""The folder that holds one set of zones, its warehouse and its reports."""

from dataclasses import dataclass
from pathlib import Path

from .errors import InputError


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
