"""Print the benchmark table: `python benchmarks/run.py [NAME...]`.

Each `bench_NAME.py` beside this file has a `measure()` that yields rows.
"""

import sys
from importlib import import_module
from pathlib import Path

from harness import Skipped


def main(names: list[str]) -> None:
    every = sorted(
        path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py")
    )
    print("| Benchmark | Work | Measured | Beside | Target | Met |\n|---|---|---|---|---|---|")
    for name in names or every:
        try:
            for row in import_module(f"bench_{name}").measure():
                met = {True: "yes", False: "**no**", None: ""}[row.met]
                cells = (name, row.work, row.measured, row.beside, row.target, met)
                print(f"| {' | '.join(cells)} |", flush=True)
        except Skipped as reason:
            print(f"| {name} | skipped: {reason} | | | | |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
