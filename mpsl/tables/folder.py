"""The folder that a sweep writes to: what is finished there, and what must not be overwritten."""

import errno
import json
import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from mpsl.errors import InputError
from mpsl.output.files import locked, write_atomically
from mpsl.output.latex import without_layout
from mpsl.problem.problem import Problem, equation_of
from mpsl.request import Indices, check_digits, check_index_base, parse_indices
from mpsl.shooting.search.threshold import is_listed
from mpsl.shooting.solve import solve
from mpsl.sweeps.members import Member
from mpsl.tables.stored import MAX_TABLE_BYTES, parse_stored
from mpsl.tables.table import Table, as_table, load_table, table_of

EXPORT_SUFFIXES = {"csv": ".csv", "latex": ".tex"}

_DEFAULT_COUNT = 50
_BYTES_A_ROW = 150  # at most, beside its digits
_REMEDY = "move it, choose another folder, or give --overwrite (overwrite=True)"

# The text of a member's files, by suffix.
Files = dict[str, str]


@dataclass(frozen=True)
class Request:
    """What every table of a sweep is to hold. `indices` count from `index_base`."""

    indices: tuple[int, ...]
    digits: int
    index_base: int
    export: str | None

    @classmethod
    def checked(cls, k: Indices | None, digits: int, index_base: int, export: str | None) -> "Request":
        digits, index_base = check_digits(digits), check_index_base(index_base)
        from_one = range(1, _DEFAULT_COUNT + 1) if k is None else parse_indices(k, index_base)
        if export not in (None, *EXPORT_SUFFIXES):
            raise InputError(f"cannot export as {export!r:.40}; choose csv or latex")
        if len(from_one) * (digits + _BYTES_A_ROW) > MAX_TABLE_BYTES:
            raise InputError(
                f"a table would exceed {MAX_TABLE_BYTES // 10**6} MB, the limit; split the indices"
            )
        return cls(tuple(index - 1 + index_base for index in from_one), digits, index_base, export)

    def compute(self, member: Member) -> Files:
        spectrum = solve(Problem(**member.options), self.indices, self.digits, index_base=self.index_base)
        table = as_table(spectrum)
        return {".json": table.render("json")} | self.exported(table)

    def exported(self, table: Table) -> Files:
        return {EXPORT_SUFFIXES[self.export]: table.render(self.export)} if self.export else {}


class DiskFullError(InputError):
    """No member can be stored any more, so the sweep stops."""


@dataclass(frozen=True)
class Folder:
    path: Path
    request: Request
    overwrite: bool

    def file(self, member: Member, suffix: str = ".json") -> Path:
        return self.path / (member.name + suffix)

    def finished_table(self, member: Member) -> Table | None:
        """Return the member's table if it is there, and None if it is still to be computed.

        Raises InputError if something else is in its place and may not be overwritten.
        """
        path = self.file(member)
        if not os.path.lexists(path):
            return None
        problem = Problem(**member.options)
        try:
            table = load_table(path) if path.is_file() else None
        except InputError:
            table = None
        other = "no table that mpsl can read" if table is None else self._difference(table, problem)
        if other and not self.overwrite:
            raise InputError(f"{path.name} exists and holds {other}; {_REMEDY}")
        return None if other else table

    def keep(self, member: Member) -> bool:
        """Say whether the member's table is finished, and give it its export if so."""
        with locked(self.path):
            table = self.finished_table(member)
            if table is not None:
                self._write(member, self.request.exported(table))
        return table is not None

    def store(self, member: Member, files: Files) -> None:
        """Write the table and its export, so that whatever lies beside a table comes from that table."""
        with locked(self.path):
            if self.overwrite and not _holds(self.file(member), files[".json"].encode()):
                files = files | self._without_old_exports(member, files[".json"])
            self._write(member, files)

    def _without_old_exports(self, member: Member, new: str) -> Files:
        """Remove the exports of the table that is about to go, and return those of the new one."""
        beside = {
            name: suffix for name, suffix in EXPORT_SUFFIXES.items() if self.file(member, suffix).is_file()
        }
        renewed = {}
        with suppress(InputError):  # there is no old table
            for name, suffix in beside.items():
                if _holds(self.file(member, suffix), load_table(self.file(member)).render(name).encode()):
                    renewed[suffix] = table_of(parse_stored(json.loads(new))).render(name)
                    self.file(member, suffix).unlink()
        return renewed

    def _write(self, member: Member, files: Files) -> None:
        paths = {self.file(member, suffix): text.encode() for suffix, text in files.items()}
        paths = {path: content for path, content in paths.items() if not _holds(path, content)}
        for path in paths:
            if os.path.lexists(path) and not self.overwrite:
                raise InputError(f"{path.name} exists and holds something else; {_REMEDY}")
        for path, content in paths.items():
            try:
                write_atomically(path, content, replace=self.overwrite)
            except InputError as error:
                if getattr(error.__cause__, "errno", None) in (errno.ENOSPC, errno.EDQUOT):
                    raise DiskFullError(
                        f"{error}. Make room and run again: finished tables are kept"
                    ) from None
                raise

    def _difference(self, table: Table, problem: Problem) -> str | None:
        if table.problem != problem:
            return "the table of another problem"
        if table.digits != self.request.digits:
            return f"a table of {table.digits} digits"
        base, continuum = self.request.index_base, table.continuum
        existing = tuple(
            k for k in self.request.indices if is_listed(k + 1 - base, equation_of(problem), continuum)
        )
        if (tuple(sorted({*table, *table.no_root, *table.near_zero})), table.index_base) != (existing, base):
            return "a table of other indices"
        return None


def _substance(export: bytes) -> list[str]:
    """The layout depends on the release, and the first line also on the file that the data came from."""
    return without_layout(export.decode(errors="replace").partition("\n")[2])


def _holds(path: Path, content: bytes) -> bool:
    try:
        if path.suffix == ".tex" and path.is_file():
            return _substance(path.read_bytes()) == _substance(content)
        return path.is_file() and path.stat().st_size == len(content) and path.read_bytes() == content
    except OSError:
        return False
