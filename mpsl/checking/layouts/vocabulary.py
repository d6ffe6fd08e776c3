"""The words that mpsl knows in a file: what a name says about its column, or a remark about a run."""

import re
from unicodedata import normalize


class _Words:
    """A list of words, in which "fail*" stands for any that begins so."""

    def __init__(self, listed: str) -> None:
        self.whole = listed.split()
        self.stems = tuple(word[:-1] for word in self.whole if word.endswith("*"))

    def __contains__(self, word: str) -> bool:
        return word in self.whole or word.startswith(self.stems)

    def occur_in(self, text: str) -> bool:
        return any(word in self for word in words(text))

    def make_up(self, text: str) -> bool:
        return self.occur_in(text) and all(word in self for word in words(text))


# In order of preference: beside a column k, a column N is a mesh size. Those from n on may well be one.
_INDEX = _Words("k index idx ind indices indexes # no nr number numeig mode level state n i j m id")
_PLURAL = "lambdas evs eigs eigvals eigenvals eigenvalues eigenwerte energies"
_TIME = "time cputime walltime runtime cpu elapsed seconds sec secs"
_TOLERANCE = "tol atol rtol tolerance"
_MEASURE = f"{_TIME} {_TOLERANCE} residual digits date version"
_EFFORT = "iter iters iteration iterations niter niters niterations steps nsteps evals nevals nfev"
_MESH = "h dx mesh grid size points order run"
_FLAG = "flag iflag ifail zeros nodes multiplicity parity l ell step edge row s ms"
_RECORD = "problem name interval domain between continuum params parameters settings options schema versions"
_QUANTITY = f"{_MEASURE} {_EFFORT} {_MESH} {_FLAG} {_RECORD} meta metadata config"

VALUE = _Words(f"λ μ lambda lam mu e ev eig eigval* eigenval* eigenwert energy {_PLURAL}")
PLURAL = _Words(f"{_PLURAL} values")
SYMBOL = _Words(
    "alpha beta gamma delta eps epsilon zeta eta theta kappa nu xi pi rho sigma tau phi chi psi omega hbar"
)
ORDINAL = _Words(
    "zeroth first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth thirteenth "
    "fourteenth fifteenth sixteenth seventeenth eighteenth nineteenth twentieth"
)
ERROR = _Words(
    "err errs errest error errors abserr* relerr* esterr* rad radius uncertainty accuracy fehler ±"
)
CODE = _Words("code method solver program algorithm variable")
VERSIONED = _Words("code method solver sleign matslise sl rk fd fem ode bvp float numerov rank run v")
FILLER = _Words("computed approximate numerical estimate estimated value of the in and")
MEASURE = _Words(_MEASURE)  # unlike the other bookkeeping, no code would be called so
EFFORT = _Words(_EFFORT)
RUN = _Words(f"{_MESH} {_TOLERANCE} n m")  # settings that tell one run of a code from another
POSITION = _Words("k index idx ind indices numeig mode modes level levels state states columns")
COUNTER = _Words("row order nodes zeros name")  # bookkeeping that may also say which eigenvalue a row holds
_BOOKKEEPING = _Words(f"{_QUANTITY} status info converged ok note notes comment comments remark remarks at")

# In the text around a table, these say that a number is no eigenvalue, or that the run is over.
QUANTITY = _Words(
    f"{_QUANTITY} param parameter release width length mass depth shift xmin xmax memory continuous table"
)
UNIT = _Words("s ms μs ns sec secs seconds min* kb mb gb kib mib gib %")
CLOSING = _Words(
    "ok converged done finished complete completed end stop bye success* normal* total real user sys press "
    "dtype computed calculated generated written wrote saved caption label table source copyright "
    "solver method"
)
_FAULT = _Words("fail* diverge* unconverged warn* timeout overflow abort* crash* nan exception")

_CRASH = re.compile(
    r"\b(?:segmentation fault|segfault|core dumped|bus error|sig(?:segv|abrt|kill|term|fpe|bus)|killed|fatal"
    r"|traceback|backtrace|stacktrace|panicked|out of memory|timed out|keyboardinterrupt)\b|^\w+error: [a-z]",
    re.IGNORECASE,
)
_DOUBTFUL_PHRASE = re.compile(r"\b(?:no|not|non)[ -](?:converge|found)|^\W*error\b", re.IGNORECASE)


def words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+|[#±%]", normalize("NFKC", name).replace("+/-", "±").casefold())


def index_rank(name: str) -> int | None:
    """Return 0 for the surest name of an index column, more for others, and None for any other name."""
    parts = words(name)
    if len(parts) > 1:  # "eigenvalue index", "index k"
        parts = [word for word in parts if word not in VALUE]
        if not {"index", "number", "no", "nr"} & set(parts):
            return None
    if parts and all(word in _INDEX for word in parts) and not any(map(str.isdigit, name)):
        return min(map(_INDEX.whole.index, parts))
    return None


def is_index(name: str) -> bool:
    return index_rank(name) is not None


def is_sure_index(name: str) -> bool:
    return index_rank(name) in range(_INDEX.whole.index("n"))


def names_values(name: str) -> bool:
    is_named = words(name) in (["value"], ["values"], ["mid"]) or VALUE.occur_in(name)
    return is_named and not (is_index(name) or names_errors(name))


def names_errors(name: str) -> bool:
    return ERROR.occur_in(name)


def names_bookkeeping(name: str) -> bool:
    return is_index(name) or _BOOKKEEPING.make_up(name)


def names_functions(name: str) -> bool:
    """Say whether an array of this name beside the eigenvalues holds a grid or functions on it."""
    lower = name.casefold()
    return lower in (*"rtx", "psi", "phi", "grid") or "vec" in lower or "func" in lower


def has_role(name: str) -> bool:
    return names_values(name) or names_errors(name) or names_bookkeeping(name)


def reports_crash(text: str) -> bool:
    return _CRASH.search(text) is not None


def reports_fault(text: str) -> bool:
    return _FAULT.occur_in(text) or reports_crash(text) or _DOUBTFUL_PHRASE.search(text) is not None
