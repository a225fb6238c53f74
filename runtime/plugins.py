"""Load a project's plug-in files and the installed entry points, here and on workers."""

import linecache
import sys
import threading
from collections.abc import Sequence
from functools import cache
from hashlib import sha256
from importlib.metadata import entry_points
from importlib.util import decode_source
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from ..analyses.core.declaration import Analysis
from ..analyses.extensions import REGISTERED, Extensions, collected, register
from ..market.errors import InputError, explain
from ..models.forecasters.base import Forecaster

_TURN = threading.RLock()


class PluginFile(NamedTuple):
    path: str
    text: str

    def load(self) -> Extensions:
        """Run it once, as a module named for its text, under which a worker finds its objects."""
        name = f"nightwind_plugin_{sha256(repr(self).encode()).hexdigest()[:16]}"
        with _TURN:
            if name not in sys.modules:
                module = sys.modules[name] = ModuleType(name)
                lines = self.text.splitlines(keepends=True)
                linecache.cache[self.path] = (len(self.text), None, lines, self.path)
                try:
                    with collected() as found:
                        vars(module).update(__file__=self.path, __source__=self.text, _found=found)
                        exec(compile(self.text, self.path, "exec", dont_inherit=True), vars(module))
                except BaseException:
                    del sys.modules[name]
                    raise
            return sys.modules[name]._found


def read_plugins(root: Path, names: Sequence[str]) -> tuple[PluginFile, ...]:
    files = []
    for name in names:
        path = root / name
        try:
            files.append(PluginFile(str(path), decode_source(path.read_bytes())))
        except OSError as error:
            raise InputError(f"project.plugins: cannot read {path}: {error.strerror}.") from None
        except (UnicodeDecodeError, SyntaxError):
            raise InputError(f"project.plugins: {path} is not text. Save it as UTF-8.") from None
    return tuple(files)


def extensions(files: Sequence[PluginFile]) -> Extensions:
    """What the installed packages, this process and these files add."""
    _load_entry_points()
    found = Extensions()
    for file in files:
        try:
            own = file.load()
        except SyntaxError as error:
            raise InputError(f"{error.filename}, line {error.lineno}: {error.msg}.") from None
        except (Exception, SystemExit) as error:
            raise InputError(f"A plug-in fails: {explain(error, foreign=True)}") from None
        for kind, named in vars(own).items():
            for name in named.keys() & vars(found)[kind].keys():
                raise InputError(f"{file.path} registers {name}, as an earlier plug-in does.")
        found |= own
    return REGISTERED | found


@cache
def _load_entry_points() -> None:
    """An entry point names a module that registers, or an analysis or a forecaster itself."""
    for point in entry_points(group="nightwind.plugins"):
        try:
            loaded = point.load()
            kind = loaded if isinstance(loaded, type) else type(loaded)
            if issubclass(kind, Analysis | Forecaster):
                register(loaded)
        except Exception as error:
            cause = explain(error, foreign=True)
            raise InputError(f"The installed plug-in {point.value} fails: {cause}") from None
