"""The problems of the catalogue, as text."""

from collections.abc import Mapping
from typing import Any, NamedTuple


class NamedProblem(NamedTuple):
    description: str
    options: Mapping[str, Any]
    aliases: tuple[str, ...] = ()


SOURCES = (
    "paper-*: C. Magherini, Weakly regular Sturm-Liouville problems: a corrected spectral matrix method.",
    "pryce-N: problem N of J. D. Pryce's test set SLTSTPAK (ACM TOMS Algorithm 789).",
)

_Q1 = "10*exp(1-x)/((1-x)^(3/4)*(1+x)^(1/4))"
_Q2 = "10*cos(4*(1+x))/(1+x)^(1/2)+5*sin(4*(1+x))/((1-x)^(7/8)*(1+x)^(3/4))"
_Q4 = "5*(cosh(x)*(1+x)^(1/5)+2*log(3/2+x)*(1-x)^(1/5)+4*(1-x^2))"
_CONDITIONS = {
    "nd": ("Neumann-Dirichlet", "neumann", "dirichlet"),
    "dn": ("Dirichlet-Neumann", "dirichlet", "neumann"),
    "nn": ("Neumann-Neumann", "neumann", "neumann"),
    "rr": ("y' = y at both ends", "1,-1", "1,-1"),
}

NAMED_PROBLEMS: dict[str, NamedProblem] = {
    "paper-intro": NamedProblem(
        "The paper's opening problem, on which three codes disagree",
        {"q": "10/(1-x^2)^(3/4)", "bc": "neumann"},
    ),
    **{
        f"paper-{label}-{code}": NamedProblem(f"{summary}; {words}", {"q": q, "left": left, "right": right})
        for label, q, summary in (("q1", _Q1, "One singular term"), ("q2", _Q2, "Two singular terms"))
        for code, (words, left, right) in _CONDITIONS.items()
    },
    **{
        f"paper-q3-{letter}": NamedProblem(
            f"Symmetric, with exponent {exponent} at both ends",
            {"q": f"10/((2-x^2)*(1-x^2)^({exponent}))", "bc": "neumann"},
        )
        for letter, exponent in (("a", "1/2"), ("b", "3/4"))
    },
    **{
        f"paper-q4-{letter}": NamedProblem(
            f"Three terms, with exponents up to {exponent}",
            {"q": f"{_Q4}/(1-x^2)^({exponent})", "left": "1,-1", "right": "neumann"},
        )
        for letter, exponent in (("a", "2/5"), ("b", "4/5"))
    },
    "paine-1": NamedProblem("Paine's first problem: a smooth potential", {"q": "exp(x)", "interval": "0,pi"}),
    "paine-2": NamedProblem(
        "Paine's second problem: a pole close to the left end",
        {"q": "1/(x+alpha)^2", "interval": "0,pi", "set": {"alpha": "1/10"}},
        ("pryce-1",),
    ),
    "mathieu": NamedProblem(
        "Mathieu's equation; the eigenvalues are b_k(r)",
        {"q": "2*r*cos(2*x)", "interval": "0,pi", "set": {"r": "25"}},
        ("pryce-2",),
    ),
    "klotter": NamedProblem(
        "Klotter's problem; the eigenvalues are k^2",
        {"q": "3/(4*x^2)", "w": "64*pi^2/(9*x^6)", "interval": "8/7,8"},
        ("pryce-3",),
    ),
    "coffey-evans": NamedProblem(
        "The Coffey-Evans potential: tight triples of eigenvalues",
        {"q": "-2*beta*cos(2*x)+beta^2*sin(2*x)^2", "interval": "-pi/2,pi/2", "set": {"beta": "20"}},
        ("pryce-7",),
    ),
    "pryce-5": NamedProblem(
        "A cosine potential over six wells: clusters of six",
        {"q": "c*cos(x)", "interval": "0,40", "set": {"c": "1"}},
    ),
    "pryce-6": NamedProblem(
        "The Gelfand-Levitan potential, truncated at x = 100",
        {
            "q": "2*((1+x/2+sin(2*x)/4)*sin(2*x)+cos(x)^4)/(1+x/2+sin(2*x)/4)^2",
            "interval": "0,100",
            "left": "1,1",
        },
        ("gelfand-levitan",),
    ),
    "pryce-9": NamedProblem("p and w infinite at both ends", {"p": "1/sqrt(1-x^2)", "w": "1/sqrt(1-x^2)"}),
    "pryce-10": NamedProblem("p zero at both ends", {"p": "sqrt(1-x^2)", "left": "neumann"}),
}

_NAMES = {alias: name for name, entry in NAMED_PROBLEMS.items() for alias in (name, *entry.aliases)}
_BY_LETTERS = {alias.replace("-", ""): name for alias, name in _NAMES.items()}
ALL_NAMES = tuple(_NAMES)


def catalogue_name(text: str) -> str | None:
    """Return the listed name for a name or alias in any letter case, with any hyphens or none."""
    return _BY_LETTERS.get("".join(c for c in text.lower() if c not in "-–_ "))
