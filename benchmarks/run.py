"""Run benchmarks: `python benchmarks/run.py [NAME...]`.

Each `bench_NAME.py` beside this file has a `measure()` that yields rows. They are printed, and take
the place of that benchmark's rows in `docs/benchmarks.md`, if it has any there.
"""

import re
import sys
from importlib import import_module

from harness import ROOT, Skipped

PAGE = ROOT / "docs" / "benchmarks.md"


def run(name: str) -> None:
    lines = ""
    for row in import_module(f"bench_{name}").measure():
        met = {True: "yes", False: "**no**", None: ""}[row.met]
        line = f"| {' | '.join((name, row.work, row.measured, row.beside, row.target, met))} |"
        print(line, flush=True)
        lines += f"{line}\n"
    page = re.sub(rf"(^\| {name} \|.*\n)+", lambda _: lines, PAGE.read_text("utf-8"), flags=re.M)
    PAGE.write_text(page, "utf-8")


def main(names: list[str]) -> None:
    every = sorted(path.stem.removeprefix("bench_") for path in ROOT.glob("benchmarks/bench_*.py"))
    if unknown := set(names) - set(every):
        raise SystemExit(f"There is no benchmark {min(unknown)}. Choose from {', '.join(every)}.")
    for name in names or every:
        try:
            run(name)
        except Skipped as reason:
            print(f"{name} is skipped: it {reason}.", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
