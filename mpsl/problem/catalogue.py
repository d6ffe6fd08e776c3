"""The named problems: the paper's, and the classics that solvers are tested on."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from mpsl.output.result import FORMAT_VERSION, Result
from mpsl.output.sheet import Sheet
from mpsl.pickles import stable_pickle
from mpsl.problem.named_problems import NAMED_PROBLEMS, SOURCES, catalogue_name

if TYPE_CHECKING:
    from mpsl.problem.problem import Problem


@stable_pickle
class Catalogue(Result, Mapping[str, "Problem"]):
    """The problems by name. An alias serves as a key too, but is not listed."""

    def __getitem__(self, name: str) -> "Problem":
        from mpsl.problem.problem import Problem

        if name not in self:
            raise KeyError(name)
        return Problem.load(name)

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and catalogue_name(name) is not None

    def __iter__(self) -> Iterator[str]:
        return iter(NAMED_PROBLEMS)

    def __len__(self) -> int:
        return len(NAMED_PROBLEMS)

    def to_dict(self) -> dict[str, Any]:
        listed = [
            {
                "name": name,
                "aliases": list(entry.aliases),
                "description": entry.description,
                "problem": self[name].to_dict(),
            }
            for name, entry in NAMED_PROBLEMS.items()
        ]
        return {"format": FORMAT_VERSION, "problems": listed}

    def _sheet(self) -> Sheet:
        rows = [
            (
                name,
                " ".join(entry.aliases),
                " ".join(f"{key}={value}" for key, value in entry.options.get("set", {}).items()),
                entry.description,
            )
            for name, entry in NAMED_PROBLEMS.items()
        ]
        return Sheet(("name", "alias", "parameters", "description"), rows, below=SOURCES)


def problems() -> Catalogue:
    """Return the catalogue, a mapping from each name to its Problem that prints as a table."""
    return Catalogue()
