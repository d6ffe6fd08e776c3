"""One cell, as text or as a Python object, to an exact number. Nothing passes through a float."""

import math
import numbers
import re
from dataclasses import dataclass, replace
from decimal import ROUND_HALF_EVEN, ROUND_UP, Decimal
from fractions import Fraction
from typing import Any

from flint import acb, arb, fmpq, fmpz

from mpsl.arithmetic.ball import EXACT, Ball
from mpsl.errors import InputError
from mpsl.request import MAX_DIGITS

# Room for all that mpsl itself writes: the radius of a zero at D digits is near 10^-2D.
MAX_LENGTH = MAX_DIGITS + 2000
MAX_EXPONENT = 2 * MAX_DIGITS + 5000
_MAX_BITS = MAX_EXPONENT * 10 // 3

_LONGEST_BLANK = 120

POINT, COMMA = ".", ","

_PLAIN_CHARACTERS = str.maketrans(
    dict.fromkeys("−‐‑‒–—﹣", "-")
    | dict.fromkeys("“”„", '"')
    | dict.fromkeys("\u200b\u200e\u200f\u2060\u202a\u202c", "")
    | dict.fromkeys("\u2007\u2009\u202f", "\xa0")
    | {chr(code): chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}  # full-width ASCII
)
# Bold, italic and the like in LaTeX, Markdown and HTML. One group of each is what it wraps.
_MARKUP = (
    r"\\(?:(?:text|math)(?:bf|it|rm|tt|sf)|text|num|underline|emph|bm|boldsymbol|textcolor\{\w{1,20}\})"
    r"\{([^{}\n]*)\}"
    r"|\{\\(?:bf|it|em|bfseries|itshape)\b ?([^{}\n]*)\}"
    r"|\\\(([^()\n]*)\\\)"
    r"|(?<![\w*)])\*\*([^*\s|,;][^*\n|]*)(?<![\s,;])\*\*(?![\w*])"
    r"|<(?:b|i|em|strong)>([^<\n]*)</\w{1,6}>"
)
_REWRITES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"\xa0(?![0-9]{3}(?![0-9]))|(?<![0-9])\xa0|[\u2002\u2003\u3000]", " "),
        (r"\\phantom\{\$[^$\n]{1,20000}\$\}|\\hfill\b", ""),  # blanks that align a LaTeX column
        (r"\bapproximate (?=\$\\(?:lambda|mu)\^)", "approx_"),  # titles as output/latex.py sets them
        (r"\$\\(lambda|mu)\^\{\(N\)\}\$", r"\1_N"),
        (r"\$\\lambda\^\{\(N,M\)\}\$", "lambda_enriched"),
        (r"\$\\lambda\$ (lower|upper)\b", r"lambda_\1"),
        (r"\$\\lambda\$", "lambda"),
        (r"(?<=[0-9.`]) ?(?:[×x*·]|\\times|\\cdot) ?10\^(?:\{([+-]?[0-9]+)\}|([+-]?[0-9]+))", r"e\1\2"),
        *[(_MARKUP, r"\1\2\3\4\5")] * 2,  # it may be nested
        (r"(?<=[0-9.]) ?(?:\+/?-|±|\\pm) ?(?=[0-9.])", "±"),
        (r"(?<=[0-9][DE][+-][0-9]{2})(?=-[0-9]?\.)", " "),  # Fortran fields that touch
        (r"(?<=[0-9.]) ([+-]) ?([0-9][0-9.]{0,400}(?:[eE][+-]?[0-9]{1,9})?(?:im|i|j))\b", r"\1\2"),
        (r"(?:, ?(?:dtype=[\w.]{1,20}|shape=\([0-9, ]{1,20}\))){1,2}\)", ")"),
        (r"(?<=\w[(\[]) +(?=[0-9]+[)\]])", ""),  # Fortran's E( 1)
        (r"\[\+/- ?", "[0±"),
        (r"\[([^][\s,;±]{1,20000}±[^][\s,;]{1,40})\]", r"\1"),  # a ball as FLINT prints it
        (r"\b(?:np\.\w{1,12}|mpf|Decimal)\('?([^()'\s]{1,20000})'?\)", r"\1"),
        (r"\b(?:tensor|[aA]rray|(?:Big)?[fF]loat[0-9]{0,3})\(([^][(),\s]{1,20000})\)", r"\1"),
    )
]

_EXPONENT = r"(?:`{1,2}[0-9.]*)?(?:(?:[eEdDqQ]|\*\^)(?P<power>[+-]?[0-9]+)|(?P<bare>[+-][0-9]{3}))?"
_NUMERALS = {
    mark: re.compile(
        rf"(?P<sign>[+-]?)(?=\{mark}?[0-9])(?P<whole>[0-9]*|[1-9][0-9]{{0,2}}(?:[{other}'\xa0 ][0-9]{{3}})+)"
        rf"(?:\{mark}(?P<part>[0-9]*))?{_EXPONENT}"
    )
    for mark, other in ((POINT, COMMA), (COMMA, POINT))
}
_REAL_AS_COMPLEX = re.compile(r"\(?([^()]+?) ?[+-] ?0(?:\.0*)?(?:e[+-]0+)?(?:i|j|im)\)?")
_NO_NUMBER = re.compile(
    r"[+-]?(?:[qs]?nan(?:\(\w*\))?|inf(?:inity)?|∞|1\.#[a-z]+0*)|n/?a|n\.a\.|null|none|missing|failed|indeterminate"
    r"|nothing|skipped|masked|nil|#?undef(?:ined)?|<na>|\$failed|\[\]"
    r"|complexinfinity|#n/?[av]|#[a-z/0]+[!?]|\*{2,}|-{1,3}|\?"
    r"|\(?(?:[+-]?(?:[0-9.]+(?:e[+-]?[0-9]+)?|nan|inf)(?=[+-]))?[+-]?(?:[0-9.]+(?:e[+-]?[0-9]+)?|nan|inf)(?:im|i|j)\)?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Numeral:
    """An exact value that holds `digits` significant digits, with the radius that came with it."""

    value: Decimal | Fraction
    digits: int
    radius: "Numeral | None" = None

    @classmethod
    def of(cls, whole: int) -> "Numeral":
        return cls(Decimal(whole), len(str(whole)))

    @property
    def exact(self) -> Fraction:
        return Fraction(self.value)

    @property
    def as_float(self) -> float:
        try:
            return float(self.value)
        except OverflowError:
            return math.inf if self.value > 0 else -math.inf

    @property
    def is_whole(self) -> bool:
        return self.radius is None and math.isfinite(self.as_float) and self.value == round(self.value)

    @property
    def is_integer(self) -> bool:
        """Say whether it is whole and written so: 2, but not 2.0."""
        return self.is_whole and (isinstance(self.value, Fraction) or self.value.as_tuple().exponent == 0)

    def __str__(self) -> str:
        """Return one spelling for each value, however it was written."""
        value = self.value if isinstance(self.value, Decimal) else rounded(self.value, self.digits)
        value = EXACT.normalize(value) or Decimal(0)
        return format(value, "f" if -5 <= value.adjusted() < 16 else "e")


@dataclass(frozen=True)
class Blank:
    """A cell that stands for "no result": empty, NaN, infinite or complex."""

    text: str = ""


def rounded(x: Fraction, digits: int, rounding: str = ROUND_HALF_EVEN) -> Decimal:
    context = EXACT.copy()
    context.prec, context.rounding = digits, rounding
    return context.divide(Decimal(x.numerator), Decimal(x.denominator))


def two_digits_up(x: Fraction) -> str:
    return f"{rounded(x, 2, ROUND_UP):.1e}" if x else "0"


def tidy(text: str) -> str:
    """Respell typographic characters, powers of ten and balls, so that no number holds a space."""
    text = re.sub("−[ \xa0](?=[0-9])", "-", text).translate(_PLAIN_CHARACTERS)
    for pattern, replacement in _REWRITES:
        text = pattern.sub(replacement, text)
    return text


def decimal_marks(text: str) -> list[str]:
    """Return the decimal marks with which the text is a number: none, one or both."""
    return [mark for mark in _NUMERALS if _matches(text, mark)]


def is_blank(text: str) -> bool:
    return not text or (len(text) <= _LONGEST_BLANK and _NO_NUMBER.fullmatch(text) is not None)


def read_number(text: str, mark: str = POINT) -> Numeral | None:
    """Return the number that the text spells with this decimal mark, or None if it spells none."""
    matches = _matches(text, mark)
    if not matches:
        return None
    value, *radius = map(_number, matches)
    return replace(value, radius=radius[0]) if radius else value


def _matches(text: str, mark: str) -> list[re.Match[str]]:
    """Match the value and, in a ball, its radius."""
    if text.endswith(("i", "j", "im", "j)")) and (real := _REAL_AS_COMPLEX.fullmatch(text)):
        text = real[1]
    parts = text.split("±", 1)
    # Fortran leaves out the letter of a three-digit exponent, but never the decimal mark.
    found = [m for m in map(_NUMERALS[mark].fullmatch, parts) if m and (m["part"] or not m["bare"])]
    return found if len(found) == len(parts) else []


def _number(match: re.Match[str]) -> Numeral:
    power = match["power"] or match["bare"] or "0"
    if len(match[0]) > MAX_LENGTH:
        raise InputError(f"the number {match[0]:.20}… is too long; the limit is {MAX_LENGTH} characters")
    whole, part = re.sub("[^0-9]", "", match["whole"]), match["part"] or ""
    value = Decimal(f"{match['sign']}0{whole}.{part}e{power}") if len(power) <= 9 else None
    if value is None or abs(value.adjusted()) > MAX_EXPONENT:
        raise _out_of_range(f"{match[0]:.40}")
    return Numeral(value, max(1, len((whole + part).strip("0"))))


def _out_of_range(shown: str) -> InputError:
    return InputError(f"{shown} is out of range; decimal exponents may reach ±{MAX_EXPONENT}")


def from_object(x: Any) -> Numeral | Blank | str:
    """Convert a Python, numpy, mpmath or FLINT scalar. A float means the decimal that it prints as."""
    if x is None:
        return Blank("None")
    if isinstance(x, bool):
        return str(x)
    if isinstance(x, Ball):
        return _from_text(f"{x.mid}±{x.rad}")
    if isinstance(x, numbers.Rational | fmpz | fmpq):
        return _from_ratio(int(x.numerator), int(x.denominator))
    if isinstance(x, arb):
        return _from_interval(x.mid()._mpf_, x.rad()._mpf_) if x.is_finite() else Blank("nan")
    if isinstance(x, acb):
        return from_object(x.real) if x.imag.is_zero() else Blank(f"{x!s:.60}")
    if hasattr(x, "_mpi_"):
        from mpmath.libmp import mpf_add, mpf_shift, mpf_sub

        low, high = x._mpi_
        if not all(isinstance(_from_binary(end), Numeral) for end in (low, high)):
            return Blank("inf")
        return _from_interval(mpf_shift(mpf_add(low, high), -1), mpf_shift(mpf_sub(high, low), -1))
    if hasattr(x, "_mpf_"):
        return _from_binary(x._mpf_)
    if isinstance(x, numbers.Real | Decimal):
        return _from_text(str(x))
    if isinstance(x, numbers.Complex):
        return from_object(x.real) if x.imag == 0 else Blank(f"{x!s:.60}")
    return f"an object of type {type(x).__name__}"


def _from_text(text: str) -> Numeral | Blank:
    return read_number(text) or Blank(text)


def _from_ratio(numerator: int, denominator: int) -> Numeral:
    bits = max(numerator.bit_length(), denominator.bit_length())
    if bits > _MAX_BITS:
        raise _out_of_range(f"a number of {bits} bits")
    digits = math.ceil((numerator.bit_length() + denominator.bit_length()) * math.log10(2))
    return Numeral(Fraction(numerator, denominator), max(digits, 17))


def _from_binary(raw: tuple[Any, ...]) -> Numeral | Blank:
    sign, mantissa, exponent, bits = map(int, raw)
    if exponent and not mantissa:  # mpmath's codes for the infinities and NaN
        return Blank("inf" if bits in (-2, -3) else "nan")
    if max(abs(exponent + bits), bits) > _MAX_BITS:
        raise _out_of_range(f"a number of {bits} bits near 2^{exponent + bits:.3g}")
    value = (-1) ** sign * mantissa * Fraction(2) ** exponent
    return Numeral(value, max(17, math.ceil(bits * math.log10(2)) + 1))


def _from_interval(mid: tuple[Any, ...], rad: tuple[Any, ...]) -> Numeral | Blank:
    value, radius = _from_binary(mid), _from_binary(rad)
    if isinstance(value, Numeral) and isinstance(radius, Numeral):
        return replace(value, radius=radius)
    return Blank("nan")
