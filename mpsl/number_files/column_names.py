"""What the name of a column says about its role."""

import re

# In order of preference: beside a column k, a column N is a mesh size.
_INDEX_NAMES = (
    *("k", "index", "idx", "ind", "indices", "indexes", "#", "no", "nr", "number", "numeig"),
    *("mode", "level", "state", "n", "i", "j", "m", "id"),
)
_VALUE_WORD = re.compile(r"λ|μ|lambdas?|lam|mu|e|evs?|eig|eigs|eig(?:en)?val\w*|eigenwerte?|energy|energies")
_ERROR_WORD = re.compile(r"(?:abs|rel|est)?err(?:ors?|s|est)?|rad|radius|uncertainty|accuracy|fehler|±")
# These say what was measured, so such a column holds no code's values.
_MEASURE = re.compile(
    r"(?:cpu|wall|run)?time|cpu|elapsed|seconds|secs?|[ar]?tol|tolerance|residual|digits|date|version"
)
# These are short or common, and a code might be called so too.
_BOOKKEEPING = re.compile(
    r"m?s|n?iter(?:ation)?s?|n?steps|n?evals|nfev|points|size|i?flag|ifail|status|info|converged|ok"
    r"|zeros|nodes|multiplicity|parity|notes?|comments?|remarks?|at|edge|order|mesh|row|h|problem|name"
    r"|interval|domain|between|versions|continuum|param(?:eter)?s|settings|options|schema"
)
_CODE_LABEL = re.compile(r"code|method|solver|program|algorithm|variable")
_FAULT = re.compile(
    r"fail\w*|diverge\w*|unconverged|warn\w*|timeout|overflow|abort\w*|crash\w*|nan|exception"
)
_CRASH = re.compile(
    r"\b(?:segmentation fault|segfault|core dumped|bus error|sig(?:segv|abrt|kill|term|fpe|bus)|killed|fatal"
    r"|traceback|backtrace|stacktrace|panicked|out of memory|timed out|keyboardinterrupt)\b|^\w+error: [a-z]",
    re.IGNORECASE,
)
_RUN_SETTING = re.compile(r"n|m|h|dx|mesh|grid|size|points|order|run|[ar]?tol|tolerance")
_DOUBTFUL_PHRASE = re.compile(r"\b(?:no|not|non)[ -](?:converge|found)|^\W*error\b", re.IGNORECASE)


def words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+|[#±%]", name.replace("+/-", "±").casefold())


def index_rank(name: str) -> int | None:
    """Return 0 for the surest name of an index column, more for others, and None for any other name."""
    parts = words(name)
    if len(parts) > 1:  # "eigenvalue index", "index k"
        parts = [word for word in parts if not _VALUE_WORD.fullmatch(word)]
        if not {"index", "number", "no", "nr"} & set(parts):
            return None
    if parts and all(word in _INDEX_NAMES for word in parts) and not re.search(r"\d", name):
        return min(map(_INDEX_NAMES.index, parts))
    return None


def is_index(name: str) -> bool:
    return index_rank(name) is not None


def names_functions(name: str) -> bool:
    """Say whether an array of this name beside the eigenvalues holds a grid or functions on it."""
    lower = name.casefold()
    return lower in (*"pqrtuvwx", "psi", "phi", "grid") or "vec" in lower or "func" in lower


def names_values(name: str) -> bool:
    parts = words(name)
    if index_rank(name) is not None or names_errors(name):
        return False
    return parts in (["value"], ["values"], ["mid"]) or any(map(_VALUE_WORD.fullmatch, parts))


def names_errors(name: str) -> bool:
    return any(map(_ERROR_WORD.fullmatch, words(name)))


def names_relative(name: str) -> bool:
    return any(word in ("rel", "relative") or word.startswith("relerr") for word in words(name))


def names_bookkeeping(name: str) -> bool:
    parts = words(name)
    is_known = all(_BOOKKEEPING.fullmatch(word) or _MEASURE.fullmatch(word) for word in parts)
    return index_rank(name) is not None or (bool(parts) and is_known)


def names_measure(name: str) -> bool:
    return any(map(_MEASURE.fullmatch, words(name)))


def names_codes(name: str) -> bool:
    """Say whether a column of text under this name tells which code each row belongs to."""
    return any(map(_CODE_LABEL.fullmatch, words(name)))


def names_effort(name: str) -> bool:
    return any(re.fullmatch("n?iter(?:ation)?s?|n?steps|n?evals|nfev", word) for word in words(name))


def names_runs(name: str) -> bool:
    """Say whether numbers under this name, such as a mesh size, tell one run of a code from another."""
    return bool(words(name)) and all(map(_RUN_SETTING.fullmatch, words(name)))


def reports_crash(text: str) -> bool:
    return _CRASH.search(text) is not None


def reports_fault(text: str) -> bool:
    is_named = any(map(_FAULT.fullmatch, words(text)))
    return is_named or reports_crash(text) or _DOUBTFUL_PHRASE.search(text) is not None


def has_role(name: str) -> bool:
    return names_values(name) or names_errors(name) or names_bookkeeping(name)
