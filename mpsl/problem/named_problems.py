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

_LINE, _HALF_LINE, _UNIT, _SECANT = "-inf,inf", "0,inf", "0,1", "-pi/2,pi/2"
_BESSEL, _LEGENDRE = {"p": "x", "w": "x"}, {"p": "1-x^2"}
_BLOCH, _MASS = {"bc": "bloch(theta)"}, {"left": "py'=-lambda*y"}
_WOODS_SAXON = "l*(l+1)/x^2-50/(1+exp((x-7)/0.6))*(1-(5/3)/(1+exp(-(x-7)/0.6)))"
_WICKE_HARRIS = "1250*exp(-83.363*(x-2.47826)^2)+3906.25*(1-exp(2.3237-x))^2"
_POLYGON = "floor(abs(x))^2+(2*floor(abs(x))+1)*(abs(x)-floor(abs(x)))"

# Each row ends with q, the interval, the parameters and any other options.
_CLASSICS: list[tuple[Any, ...]] = [
    ("hydrogen", (), "Hydrogen, in Rydbergs: -Z^2/(k+l)^2", "l*(l+1)/x^2-2*Z/x", _HALF_LINE, "Z=1 l=0"),
    ("harmonic", ("pryce-28",), "The harmonic oscillator: 2k-1", "x^2", _LINE),
    ("quartic", (), "The quartic oscillator", "x^4", _LINE),
    ("morse", ("pryce-35",), "Morse's potential", "D*(exp(-2*a*x)-2*exp(-a*x))", _LINE, "D=9 a=1"),
    ("legendre", ("pryce-20",), "Legendre's equation: (k+m)(k+m-1)", "m^2/(1-x^2)", "-1,1", "m=0", _LEGENDRE),
    ("bessel", ("pryce-18",), "Bessel's equation: squared zeros of J_nu", "nu^2/x", _UNIT, "nu=0", _BESSEL),
    ("spheroidal", (), "Prolate spheroidal waves", "c^2*x^2+m^2/(1-x^2)", "-1,1", "c=10 m=0", _LEGENDRE),
    ("kronig-penney", (), "A lattice of deltas", "c*delta(x-1/2)", _UNIT, "c=10 theta=1", _BLOCH),
    (
        "transmon",
        (),
        "A transmon; theta is 2 pi times the offset charge",
        "-EJ*cos(x)",
        "-pi,pi",
        "EC=1 EJ=50 theta=pi/2",
        {"p": "4*EC", **_BLOCH},
    ),
    (
        "mathieu-periodic",
        (),
        "Mathieu's equation: a_0, b_2, a_2, b_4, ...",
        "2*r*cos(2*x)",
        "0,pi",
        "r=1",
        {"bc": "periodic"},
    ),
]
_PRYCE: list[tuple[Any, ...]] = [
    (4, "Hydrogen, truncated at x = 1000", "2/x^2-1/x", "0,1000"),
    (
        8,
        "Lennard-Jones, truncated",
        "1.92/16.858056*62*(3.56/x)^6*((3.56/x)^6-2)+l*(l+1)/x^2",
        "0,38.85",
        "l=7",
    ),
    (11, "A logarithm at a regular end", "log(x)", "0,4"),
    (12, "Bessel's equation of order 1/3", "nu^2/x", _UNIT, "nu=1/3", _BESSEL),
    (13, "Bessel's equation in normal form", "(nu^2-1/4)/x^2", _UNIT, "nu=3/4"),
    (14, "The Poschl-Teller well: -(l+1-k)^2", "-l*(l+1)/cosh(x)^2", _LINE, "l=5/2"),
    (15, "The associated Legendre equation", "c/(1-x^2)", "-1,1", "c=1/4", _LEGENDRE),
    (16, "The associated Legendre equation in normal form", "(c-1/4)/cos(x)^2-1/4", _SECANT, "c=2"),
    (17, "An anharmonic oscillator on the half line", "x^alpha", _HALF_LINE, "alpha=3"),
    (19, "Bessel's equation of order 1/2: (k pi)^2", "1/(4*x)", _UNIT, "", _BESSEL),
    (21, "An attractive singularity that is not integrable", "-10/x^(3/2)", _UNIT),
    (22, "Legendre's equation in normal form", "-1/(4*cos(x)^2)", _SECANT),
    (23, "A hypergeometric equation: -(6-k)^2", "(-242*cosh(x)+241)/(4*sinh(x)^2)", _HALF_LINE),
    (24, "Latzko's equation", "0", _UNIT, "", {"p": "1-x^7", "w": "x^7"}),
    (25, "A regular problem, transformed: (k pi)^2", "-2*x^2", _UNIT, "", {"p": "x^4", "w": "x^4"}),
    (26, "A problem whose lowest eigenvalue is 7", "x^3", _UNIT, "", {"p": "x^3", "w": "x^2"}),
    (27, "Airy's equation", "x", _HALF_LINE),
    (29, "Hydrogen with l = 1: -1/(2k+2)^2", "2/x^2-1/x", _HALF_LINE),
    (30, "Coulomb's potential: -1/(2k)^2", "-1/x", _HALF_LINE),
    (31, "Hydrogen with the weight x^2", "l*(l+1)-x", _HALF_LINE, "l=0", {"p": "x^2", "w": "x^2"}),
    (32, "Laguerre's equation in normal form: 4k", "x^2+3/(4*x^2)", _HALF_LINE),
    (33, "Raman scattering: an uneven double well", "-7*x^2+x^3/2+x^4", _LINE, "", {"w": "1/2"}),
    (34, "A well with an end that nearly oscillates", "-1/(8*x^2)-1/cosh(x)^2", _HALF_LINE, "", {"p": "1/2"}),
    (36, "A deep Morse well", "2/x^2+2000*exp(-1.7*(x-1.3))*(exp(-1.7*(x-1.3))-2)", _HALF_LINE),
    (37, "The quartic anharmonic oscillator", "x^2+x^4", _LINE),
    (38, "A double well with very close pairs", "x^4-25*x^2", _LINE),
    (39, "A Morse well with 60 states", "8000*(exp(-3*x)-2*exp(-3*x/2))", _LINE),
    (40, "The Wicke-Harris potential", _WICKE_HARRIS, _HALF_LINE),
    (41, "The Woods-Saxon potential", _WOODS_SAXON, _HALF_LINE, "l=0"),
    (42, "A screened Coulomb potential", "l*(l+1)/x^2+(-1+5*exp(-2*x))/x", _HALF_LINE, "l=0"),
    (43, "Bessel's equation where it starts to oscillate", "(alpha-1/4)/x^2", _UNIT, "alpha=0"),
    (44, "On the border of limit circle and limit point", "x^(alpha-2)", _UNIT, "alpha=1/100"),
    (45, "An attractive singularity close to 1/x^2", "-x^(alpha-2)", _UNIT, "alpha=1/10"),
    (48, "A continuum from 9/4, and no eigenvalue", "0", _UNIT, "", {"p": "x^4", "w": "x^2"}),
    (53, "The harmonic oscillator, piecewise linear", _POLYGON, _LINE),
    (54, "A weight that is zero on half the interval", "1", _UNIT, "", {"w": "heaviside(x-1/2)"}),
    (55, "A weight of both signs", "exp(-x^2)", "-1,1", "", {"p": "exp(-x^2)", "w": "-2*x*exp(-x^2)"}),
    (56, "A mass at an end, and one eigenvalue", "-1/(4*x^2)", "1,inf", "", _MASS),
    (57, "A mass at an end, and Coulomb's potential", "-1/x", "1,inf", "", _MASS),
    (58, "Rossby waves", "alpha^2+(x/pi)^2/((x/pi)^2-c)", "-pi,pi", "alpha=1 c=-1", {"w": "1/((x/pi)^2-c)"}),
    (60, "Marletta's problem", "3*(x-31)/(4*(1+x)*(4+x)^2)", _HALF_LINE, "", {"left": "5,8"}),
]


def _options(
    q: str, interval: str, values: str = "", others: Mapping[str, str] | None = None
) -> dict[str, Any]:
    parameters = dict(value.split("=") for value in values.split())
    return {"q": q, "interval": interval, **(others or {}), **({"set": parameters} if parameters else {})}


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
    **{
        name: NamedProblem(description, _options(*options), aliases)
        for name, aliases, description, *options in _CLASSICS
    },
    **{f"pryce-{n}": NamedProblem(description, _options(*options)) for n, description, *options in _PRYCE},
}

_NAMES = {alias: name for name, entry in NAMED_PROBLEMS.items() for alias in (name, *entry.aliases)}
_BY_LETTERS = {alias.replace("-", ""): name for alias, name in _NAMES.items()}
ALL_NAMES = tuple(_NAMES)


def catalogue_name(text: str) -> str | None:
    """Return the listed name for a name or alias in any letter case, with any hyphens or none."""
    return _BY_LETTERS.get("".join(c for c in text.lower() if c not in "-–_ "))
