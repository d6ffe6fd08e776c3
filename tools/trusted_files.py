"""List the files that a certified digit depends on: python tools/trusted_files.py [--write]

They are all that `solve` and `eigenfunctions` import, directly or not, but for the steering files.
With --write, the table in docs/proofs.md is brought up to date.
"""

import ast
import re
import sys
from collections.abc import Iterator
from functools import cache
from itertools import groupby
from pathlib import Path

ROOT = Path(__file__).parents[1]
PAGE = ROOT / "docs" / "proofs.md"
FILES = {
    ".".join(path.relative_to(ROOT / "mpsl").with_suffix("").parts): path
    for path in sorted((ROOT / "mpsl").rglob("*.py"))
    if not path.name.startswith("__")
}
ENTRIES = (
    "shooting.solve",
    "shooting.modes.eigenfunctions",
    "shooting.integrals.elements",
    "shooting.integrals.expand",
)
PROVING = ("arithmetic", "formulas", "asymptotics", "equation", "shooting", "galerkin")
_TABLE = re.compile(r"^\| Folder \| Files \|\n(?:\|.*\n)+", flags=re.M)


def is_steering(name: str) -> bool:
    return name.rpartition(".")[2].startswith("steer_")


@cache
def tree_of(name: str) -> ast.Module:
    return ast.parse(FILES[name].read_text(encoding="utf-8"))


def imports(name: str) -> Iterator[str]:
    """Yield the modules of mpsl that this one imports, also inside functions and for types alone."""
    for node in ast.walk(tree_of(name)):
        if isinstance(node, ast.ImportFrom):
            if node.level:
                raise ValueError(f"{name} has a relative import")
            targets = [f"{node.module}", *(f"{node.module}.{alias.name}" for alias in node.names)]
        else:
            targets = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
        yield from (target[5:] for target in targets if target.startswith("mpsl.") and target[5:] in FILES)


def trusted() -> list[str]:
    """What a steering file imports is followed too, since the cells that it makes check themselves."""
    found, pending = set(), list(ENTRIES)
    while pending:
        if (name := pending.pop()) not in found:
            found.add(name)
            pending += imports(name)
    return sorted((name for name in found if not is_steering(name)), key=lambda name: name.rpartition("."))


def table() -> str:
    rows = ["| Folder | Files |", "|---|---|"]
    for folder, names in groupby(trusted(), key=lambda name: name.rpartition(".")[0]):
        files = ", ".join(f"`{name.rpartition('.')[2]}`" for name in names)
        rows.append(f"| `{folder.replace('.', '/') or '.'}/` | {files} |")
    return "\n".join(rows) + "\n"


def main() -> None:
    if sys.argv[1:] == ["--write"]:
        PAGE.write_text(_TABLE.sub(table(), PAGE.read_text(encoding="utf-8")), encoding="utf-8")
    lines = {name: FILES[name].read_text(encoding="utf-8").count("\n") for name in trusted()}
    for folder in sorted({name.split(".")[0] for name in lines}):
        print(f"{sum(n for name, n in lines.items() if name.split('.')[0] == folder):6}  {folder}")
    print(f"{sum(lines.values()):6}  lines in {len(lines)} files")


if __name__ == "__main__":
    main()
