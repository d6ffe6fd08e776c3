"""The named problems: the paper's, and the classics that solvers are tested on."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from mpsl.output.result import FORMAT_VERSION, Result
from mpsl.output.sheet import Sheet
from mpsl.pickles import stable_pickle
from mpsl.problem.named_problems import NAMED_PROBLEMS, SOURCES, catalogue_name

if TYPE_CHECKING:
    from mpsl.problem.problem import Problem

# The kinds of `scorecard`, written out because to analyse the whole catalogue takes seconds.
# A test compares them with the analysis.
_NAMES_BY_KIND = {
    "regular": "paine-1 paine-2 mathieu klotter coffey-evans pryce-5 pryce-6 pryce-58",
    "weakly regular": """paper-intro paper-q1-nd paper-q1-dn paper-q1-nn paper-q1-rr paper-q2-nd paper-q2-dn
        paper-q2-nn paper-q2-rr paper-q3-a paper-q3-b paper-q4-a paper-q4-b pryce-9 pryce-10 pryce-11""",
    "limit-circle": """legendre bessel spheroidal pryce-12 pryce-13 pryce-15 pryce-19 pryce-21 pryce-22
        pryce-24 pryce-25 pryce-43 pryce-44 pryce-45""",
    "limit-point": "pryce-4 pryce-8 pryce-16 pryce-26 pryce-48",
    "infinite": """hydrogen harmonic quartic morse pryce-14 pryce-17 pryce-23 pryce-27 pryce-29 pryce-30
        pryce-31 pryce-32 pryce-33 pryce-34 pryce-36 pryce-37 pryce-38 pryce-39 pryce-40 pryce-41 pryce-42
        pryce-53 pryce-60""",
    "coupled": "transmon mathieu-periodic",
    "deltas": "kronig-penney pryce-56 pryce-57",
    "weights": "pryce-54 pryce-55",
}
CATALOGUE_KINDS = {name: kind for kind, names in _NAMES_BY_KIND.items() for name in names.split()}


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
                "kind": CATALOGUE_KINDS[name],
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
                CATALOGUE_KINDS[name],
            )
            for name, entry in NAMED_PROBLEMS.items()
        ]
        return Sheet(("name", "alias", "parameters", "description", "kind"), rows, below=SOURCES)


def problems() -> Catalogue:
    """Return the catalogue, a mapping from each name to its Problem that prints as a table."""
    return Catalogue()
