"""Tables for a paper: titles in mathematics, numbers aligned at the point, and no package needed.

A title is typeset only if every part of its name is a symbol or one of mpsl's words. All other text,
which may be a user's, is escaped.
"""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

_NAMES = {
    c: unicodedata.name(c).split()[-1].replace("LAMDA", "LAMBDA") for c in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"
}
_LETTERS = {c: name.lower() if c.islower() else name.title() for c, name in _NAMES.items()}
_LETTERS |= {"ϕ": "phi", "ϵ": "epsilon", "ϑ": "vartheta", "ħ": "hbar", "ℏ": "hbar", "ℓ": "ell"}
_COMMANDS = list(_LETTERS.values())
_SYMBOL = re.compile(
    rf"({'|'.join(_COMMANDS)}|[A-Za-z{''.join(_LETTERS)}])(?:_?([0-9]+)|_([A-Za-z]))?(=[0-9]+)?"
)

_MEASURES = "error|float64|rounding|truncation|order|crossover|gain"
# Parts of the names of mpsl's own columns, tried in this order.
_PARTS = {
    rf"(lambda|mu|rho)(?:_N|(?=_(?:{_MEASURES})))": r"$\\\1^{(N)}$",
    "lambda_enriched|enriched": r"$\\lambda^{(N,M)}$",
    "lambda": r"$\\lambda$",
    "q_hat": r"$\\hat{Q}$",
    "(printed)_delta": r"\1 $\\delta\\lambda^{(N)}$",
    "predicted_order": "$p$",
    "stand_in": "stand-in",
    "approx": "approximate",
    "N": "$N$",
    "float64_digits": "digits (float64)",
    "float64": "error (float64)",
    "signed": "(signed)",
    f"({_MEASURES}|at|edge|claimed|correct|digits|lower|upper|printed|own|least|median)": r"\1",
    "(MATSLISE2|SLEDGE|SLEIGN2)": r"\1",
}
# Names that are a small formula of symbols.
_FORMULAS = {r"d(\w+)/d(\w+)": r"$\partial {}/\partial {}$", r"cond\((\w+)\)": "cond$({})$"}

_TEXT = {
    **{c: "\\" + c for c in "&%$#_{}"},
    **{c: f"${c}$" for c in "<>|"},
    **{c: f"{{{c}}}" for c in "[]*"},  # after a row's \\ these would be its argument
    **{letter: f"$\\{name}$" for letter, name in _LETTERS.items()},
    **{c: f"$^{{{digit}}}$" for digit, c in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
    **{c: f"$_{{{digit}}}$" for digit, c in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    '"': r'\texttt{"}',
    "`": r"\textasciigrave{}",  # which would turn a ? or ! before it upside down
    "−": "$-$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "∞": r"$\infty$",
    "√": r"$\surd$",
    "′": "$'$",
    "″": "$''$",
}
# What pdfLaTeX sets by itself: ASCII, common signs, and the Latin letters that its default font can build.
_NATIVE = re.compile(r"[ -~§°±µ·×÷–—‘’“”…←→]|(?![ÐðÞþĄąĐđĘęĦĮįĸĿŀŉŊŋŦŧŲų])[À-ž]")

_DECIMAL = re.compile(r"([<>~]?)([+-]?[0-9]+)(\.[0-9]*)?(?:[eE]([+-]?[0-9]{1,9}))?")
_FRACTION = re.compile(r"[+-]?[0-9]+/[0-9]+")
_RELATIONS = {"": "", "<": "{<}", ">": "{>}", "~": r"{\sim}"}
_RULE = r"\hline\noalign{\smallskip}"  # with room below it for exponents
_PADDING = re.compile(r"\\phantom\{\$[^$]*\$\}|\\hfill|\\noalign\{\\smallskip\}")
_LONGEST_ON_ONE_LINE = 48


class Titled(str):
    """The name of a column whose symbol the name does not tell. `latex` is never a user's text."""

    latex: str

    def __new__(cls, name: str, latex: str) -> "Titled":
        titled = super().__new__(cls, name)
        titled.latex = latex
        return titled


class _Decimal(NamedTuple):
    whole: str  # with its sign and relation
    places: str  # with the point
    exponent: str

    def __str__(self) -> str:
        return self.whole + self.places + (rf"\times 10^{{{self.exponent}}}" if self.exponent else "")


def tabular(header: Sequence[str], rows: Sequence[Sequence[str]], comments: Sequence[str]) -> str:
    """Return the table. No text may hold a line end."""
    columns = [_column([row[i] for row in rows]) for i in range(len(header))]
    body = zip(*(cells for _, cells in columns), strict=True)
    lines = [f"% {line}".replace("^^", "^ ^") for line in comments]
    lines += [rf"\begin{{tabular}}{{{''.join(kind for kind, _ in columns)}}}", _RULE]
    lines += [" & ".join(map(title, header)) + r" \\", _RULE]
    lines += [" & ".join(row) + r" \\" for row in body]
    return "\n".join([*lines, r"\hline", r"\end{tabular}", ""])


def without_layout(table: str) -> list[str]:
    """Return the comments and the cells of a table, which are the same whichever release set it."""
    comments, _, rest = table.partition(r"\begin{tabular}")
    return [comments, *_PADDING.sub("", rest).split("\\hline\n")[2:]]


def title(name: str) -> str:
    """Typeset the name of a column."""
    if isinstance(name, Titled):
        return name.latex
    for pattern, text in _FORMULAS.items():
        if (match := re.fullmatch(pattern, name)) and all(symbols := list(map(_symbol, match.groups()))):
            return text.format(*(str(symbol).strip("$") for symbol in symbols))
    if "_" not in name:
        return _symbol(name) or _escaped(name)
    parts, rest = [], name
    while rest:
        matches = ((re.match(rf"(?:{part})(?:_(?=.)|$)", rest), text) for part, text in _PARTS.items())
        found = next(((match, text) for match, text in matches if match), None)
        if found is None:
            return _symbol(name) or _escaped(name)
        parts.append(found[0].expand(found[1]))
        rest = rest[found[0].end() :]
    return " ".join(parts).replace(") (", ", ")


def _symbol(name: str) -> str | None:
    """Typeset a name such as E, beta, V0, omega_n or k=3."""
    match = _SYMBOL.fullmatch(name)
    if match is None:
        return None
    letter, index = _LETTERS.get(match[1], match[1]), match[2] or match[3]
    command, subscript = "\\" * (letter in _COMMANDS) + letter, f"_{{{index}}}" if index else ""
    return f"${command}{subscript}{match[4] or ''}$"


def _column(texts: list[str]) -> tuple[str, list[str]]:
    """Return the type of a column, and its cells. Numbers stand flush right, padded to align their points."""
    decimals = [_decimal(text) for text in texts]
    others = [_other_number(text) for text in texts]
    cells = [
        f"${d}$" if d else other or _escaped(t) for t, d, other in zip(texts, decimals, others, strict=True)
    ]
    present = [decimal for decimal in decimals if decimal]
    if 2 * (len(present) + sum(map(bool, others))) < sum(map(bool, texts)) or not any(texts):
        return r"p{0.4\linewidth}" if max(map(len, texts), default=0) > _LONGEST_ON_ONE_LINE else "l", cells
    places = max((len(decimal.places) for decimal in present), default=0)
    exponent = max((decimal.exponent for decimal in present), key=_exponent_width, default="")
    for i, decimal in enumerate(decimals):
        if decimal:
            cells[i] += _padding(decimal, places, exponent)
        elif "+/-" in texts[i] and others[i]:
            cells[i] += r"\hfill"
    return "r", cells


def _decimal(text: str) -> _Decimal | None:
    match = _DECIMAL.fullmatch(text)
    if match is None:
        return None
    return _Decimal(_RELATIONS[match[1]] + match[2], match[3] or "", str(int(match[4])) if match[4] else "")


def _other_number(text: str) -> str | None:
    """Typeset a fraction, an infinity, or a midpoint with its radius."""
    if text in ("inf", "-inf"):
        return "$" + text.replace("inf", r"\infty") + "$"
    parts = [_decimal(part) for part in text.split(" +/- ")]
    if len(parts) == 2 and all(parts):
        return "$" + r" \pm ".join(map(str, parts)) + "$"
    return f"${text}$" if _FRACTION.fullmatch(text) else None


def _exponent_width(exponent: str) -> float:
    return len(exponent) + 0.5 * exponent.startswith("-")


def _padding(decimal: _Decimal, places: int, exponent: str) -> str:
    """Return a blank as wide as what the number lacks of so many places and of that exponent."""
    lacking = ".".ljust(places, "0")[len(decimal.places) : places]
    if exponent and not decimal.exponent:
        lacking += rf"{{}}\times 10^{{{exponent}}}"
    elif exponent:
        sign = "-" * (exponent.startswith("-") and not decimal.exponent.startswith("-"))
        digits = "0" * (len(exponent.lstrip("-")) - len(decimal.exponent.lstrip("-")))
        lacking += rf"{{\scriptstyle {sign}{digits}}}" if sign or digits else ""
    return rf"\phantom{{${lacking}$}}" if lacking else ""


def _escaped(text: str) -> str:
    return re.sub(r"([-'])(?=\1)", r"\1{}", "".join(map(_character, text)))


def _character(c: str) -> str:
    """Leave a character that would stop pdfLaTeX to XeLaTeX and LuaLaTeX. pdfLaTeX shows its code."""
    if c in _TEXT or _NATIVE.fullmatch(c):
        return _TEXT.get(c, c)
    return rf"{{\ifdefined\Umathchar {c}\else[U+{ord(c):04X}]\fi}}"
