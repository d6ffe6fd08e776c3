"""One table of cells, written as aligned text, CSV, LaTeX or HTML."""

import csv
import html
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from mpsl.arithmetic.ball import Ball
from mpsl.output.latex import Titled, tabular

# A cell is shown with `str`: a Ball gives its proved digits, and None leaves the cell empty.
Item = Ball | str | int | None

_NUMBER = re.compile(r"([+-]?[0-9]+\.?[0-9]*)(?:e([+-]?[0-9]+))?")


@dataclass(frozen=True)
class Sheet:
    """A table with lines above and below it. Any text in it may be a user's, and stays text."""

    header: Sequence[str]
    rows: Sequence[Sequence[Item]]
    above: Sequence[str] = ()
    below: Sequence[str] = ()

    def with_columns(self, names: Sequence[str]) -> "Sheet":
        """Return the columns of these names, in their order."""
        places = [self.header.index(name) for name in names]
        rows = [[row[i] for i in places] for row in self.rows]
        return replace(self, header=[self.header[i] for i in places], rows=rows)

    def text(self) -> str:
        table = self._table()
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        counts = [all(isinstance(row[i], int) for row in self.rows) for i in range(len(widths))]
        lines = [
            "  ".join(
                cell.rjust(width) if count else cell.ljust(width)
                for cell, width, count in zip(row, widths, counts, strict=True)
            ).rstrip()
            for row in table
        ]
        blocks = [list(map(_one_line, self.above)), lines, list(map(_one_line, self.below))]
        return "\n\n".join("\n".join(block) for block in blocks if block) + "\n"

    def csv(self) -> str:
        """Return the header and rows alone, so that any program can read them."""
        buffer = io.StringIO()
        csv.writer(buffer, lineterminator="\n").writerows(map(_inert, row) for row in self._table())
        return buffer.getvalue()

    def latex(self) -> str:
        header = [name if isinstance(name, Titled) else _one_line(name) for name in self.header]
        return tabular(header, self._table()[1:], list(map(_one_line, (*self.above, *self.below))))

    def html(self) -> str:
        def tagged(tag: str, texts: Sequence[str]) -> str:
            return "".join(f"<{tag}>{html.escape(text)}</{tag}>" for text in texts)

        header, *rows = self._table()
        body = "".join(f"<tr>{tagged('td', row)}</tr>" for row in rows)
        table = f"<table><tr>{tagged('th', header)}</tr>{body}</table>"
        return tagged("p", self.above) + table + tagged("p", self.below)

    def _table(self) -> list[list[str]]:
        table = (self.header, *self.rows)
        return [["" if cell is None else _one_line(str(cell)) for cell in row] for row in table]


def _one_line(text: str) -> str:
    """Replace line ends and terminal control codes with spaces."""
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)


def _inert(text: str) -> str:
    """Keep a spreadsheet from taking text for a formula."""
    risky = text.lstrip().startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(text)
    return "'" + text if risky else text
