"""Runs the benchmarks, or the named ones, and prints their tables. See docs/benchmarks.md."""

import argparse
import os
import platform
import re
from pathlib import Path

import checkers
import papers
import symbolic

PAGE = Path(__file__).parents[1] / "docs" / "benchmarks.md"
BENCHMARKS = {
    "checkers": checkers.run,
    "equilibria": symbolic.solving,
    "region": symbolic.region,
    "claims": papers.claims,
    "certificates": papers.certificates,
    "chains": symbolic.chains,
    "commands": papers.commands,
}


def machine(load: float) -> str:
    info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    processor = named[1] if named else platform.machine()
    return f"{processor}, {os.cpu_count()} cores, Python {platform.python_version()}; load {load:.1f} at the start."


def with_table(page: str, name: str, table: str) -> str:
    """The page with what lies between a benchmark's two markers replaced."""
    before, rest = page.split(f"<!-- {name} -->")
    return f"{before}<!-- {name} -->\n\n{table}\n\n<!-- end -->{rest.split('<!-- end -->', 1)[1]}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(BENCHMARKS))
    parser.add_argument("--write", action="store_true", help="replace their tables in docs/benchmarks.md")
    args = parser.parse_args()
    if unknown := set(args.names) - BENCHMARKS.keys():
        parser.error(f"there is no benchmark {min(unknown)}")
    for name in args.names or BENCHMARKS:
        load = os.getloadavg()[0]
        section = BENCHMARKS[name]()
        table = f"{section.markdown()}\n\n{machine(load)}" if section else "Skipped: its baseline is not installed."
        print(f"## {name}\n\n{table}\n", flush=True)
        if args.write and section:
            PAGE.write_text(with_table(PAGE.read_text(encoding="utf-8"), name, table), encoding="utf-8")


if __name__ == "__main__":
    main()
