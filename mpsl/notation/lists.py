"""Several values in one text: lists, ranges, and single values that look like either."""

import re
from fractions import Fraction

from mpsl.arithmetic.ball import EXACT
from mpsl.errors import InputError
from mpsl.notation.names import Names
from mpsl.notation.tokens import NUMBER, decimal_value

MAX_VALUES = 1_000_000

_ENDS_AN_ENTRY = re.compile(r"[\w.)\]∞]")
_STARTS_AN_ENTRY = re.compile(r"[-+−]?(?:[\w(\[∞]|\.[0-9])")
_PLAIN = rf"(?:{NUMBER}|(?:{NUMBER} ?\*? ?)?(?:pi|π))(?:/[1-9][0-9]{{0,8}})?"
_SPAN = re.compile(rf"([-−]?{_PLAIN})((?: ?[-−–]-? ?{_PLAIN})+)")
_PLUS_OR_MINUS = re.compile(rf"(.+?) ?\+[-−] ?({_PLAIN})")
_LONGEST_DOUBTFUL = 200


def outside_brackets(text: str, separators: str = ",") -> list[str]:
    """Split the text at the commas that no bracket encloses."""
    entries, start, depth = [], 0, 0
    for position, character in enumerate(text):
        depth += (character in "([{") - (character in ")]}")
        if character in separators and depth == 0:
            entries.append(text[start:position])
            start = position + 1
    return [*entries, text[start:]]


def entries_of(text: str) -> list[str]:
    """Return the entries of a,b or (a, b) or {a, b}, or of MATLAB's [a b] or [a; b]."""
    entries, whole = outside_brackets(text), " ".join(text.split())
    if len(entries) > 1 or not _is_one_bracket(whole):
        return entries
    inner = outside_brackets(whole[1:-1], ",;")
    if len(inner) == 1 and whole[0] == "[":
        inner = _between_blanks(whole[1:-1].strip())
    return inner if len(inner) > 1 else entries


def _is_one_bracket(text: str) -> bool:
    depth = 0
    for position, character in enumerate(text, 1):
        depth += (character in "([{") - (character in ")]}")
        if depth == 0:
            return 1 < position == len(text)
    return False


def _between_blanks(text: str) -> list[str]:
    """As in MATLAB, 1 -1 is two entries, and 1 - 1 is one."""
    first, *words = outside_brackets(text, " ")
    entries = [first]
    for word in words:
        if _ENDS_AN_ENTRY.fullmatch(entries[-1][-1:]) and _STARTS_AN_ENTRY.match(word):
            entries.append(word)
        else:
            entries[-1] += f" {word}"
    return entries


def refuse_several(text: str, names: Names) -> None:
    """Refuse a value that is good arithmetic, but may be a list, a range or a measurement."""
    if len(text) > _LONGEST_DOUBTFUL:
        return
    if re.search(r"\.\.|linspace\(", text) or (len(entries_of(text)) > 1 and re.search("[,;]", text)):
        raise InputError(f"{text:.40} is several values; give one here, or sweep it with `solve`")
    inner = text[1:-1].strip() if _is_one_bracket(text) else text
    entries, span = _between_blanks(inner), _SPAN.fullmatch(text)
    if len(entries) > 1 and (text[0] == "[" or all(entry[0] in "+-−" for entry in entries[1:])):
        plainly = "".join(entry if entry[0] in "+-−" else f"*{entry}" for entry in entries).lstrip("*")
        perhaps, plainly = f"the list {','.join(entries)}", f"({plainly})"
    elif measured := _PLUS_OR_MINUS.fullmatch(text):
        perhaps, plainly = f"{measured[1]} with an uncertainty", f"({measured[1]}-{measured[2]})"
    elif span and _is_range(span[1], last := re.sub("^ ?[-−–] ?", "", span[2])):
        is_whole = re.fullmatch("-?[0-9]+,[0-9]+", f"{span[1]},{last}")
        perhaps = (
            f"the range {span[1]}..{last}" if is_whole else f"the range linspace({span[1]},{last},count)"
        )
        plainly = f"the difference ({text})"
    else:
        return
    names.refuse_unless_stored(
        f"{text:.40} could be {perhaps:.60} or {plainly:.60}; write one of them",
        f"{text:.40} as {plainly:.60}",
    )


def _is_range(first: str, last: str) -> bool:
    """Tell 1-3, 5-1 and 0-pi from 1-0.25 and pi-1, which are more likely differences."""
    if not re.fullmatch(_PLAIN, last):
        return True
    return first[0] in "-−" or _size(first) <= _size(last) or (first + last).isdecimal()


def _size(plain: str) -> Fraction:
    top, _, bottom = plain.lstrip("-−").partition("/")
    digits = re.match(NUMBER, top)
    factor = Fraction(355, 113) if top.endswith(("pi", "π")) else 1
    return (decimal_value(digits[0]) if digits else Fraction(1)) * factor / int(bottom or 1)


def spelt_out(text: str, name: str) -> list[str]:
    """Return the values of a list in brackets or of a range, or else the one value."""
    return [value for entry in entries_of(text) for value in _range(entry.strip(), name)]


def _range(text: str, name: str) -> list[str]:
    """Return the values of a range, 1..5 or linspace(0, pi, 21), with both its ends; or the one value."""
    if whole := re.fullmatch(r"(-?[0-9]{1,9}) ?\.\. ?(-?[0-9]{1,9})", text):
        first, last, count = whole[1], whole[2], abs(int(whole[2]) - int(whole[1])) + 1
    elif call := re.fullmatch(r"(?:np\.|numpy\.)?linspace\((.*)\)", text):
        parts = [part.strip() for part in outside_brackets(call[1])]
        parts[-1] = re.sub("^num ?= ?", "", parts[-1])
        if len(parts) != 3 or not re.fullmatch("[0-9]{1,9}", parts[2]) or int(parts[2]) < 2:
            raise InputError(f"{name}: write linspace(first, last, count), with a count of at least 2")
        first, last, count = parts[0], parts[1], int(parts[2])
    elif re.fullmatch(r"[\w.*/ +-]+(:[\w.*/ +-]+)+|[\w. +-]+\.\.[\w. +-]+", text):
        raise InputError(
            f"{name}: a range like {text:.40} is read differently by MATLAB and by Python; write "
            "linspace(first, last, count), or 1..5 for whole numbers"
        )
    else:
        return [text]
    if count > MAX_VALUES:
        raise InputError(f"{name}: the range has more than {MAX_VALUES:,} members, the limit; split it")
    if whole:
        way = 1 if int(first) < int(last) else -1
        return [str(int(first) + way * i) for i in range(count)]
    return [_between(first, last, Fraction(i, max(count - 1, 1))) for i in range(count)]


def _between(first: str, last: str, share: Fraction) -> str:
    if share in (0, 1):
        return last if share else first
    if all(re.fullmatch(r"-?[0-9]{1,30}(\.[0-9]{1,30}|/[1-9][0-9]{0,30})?", end) for end in (first, last)):
        value = Fraction(first) + share * (Fraction(last) - Fraction(first))
        is_decimal = not 10**12 % value.denominator
        return (
            format(EXACT.normalize(EXACT.scaleb(int(value * 10**12), -12)), "f") if is_decimal else str(value)
        )
    # Without its brackets, 2E would join the sign after it into a number.
    ends = [
        end if end.isalnum() and not re.fullmatch("[0-9]+[eEdD]", end) else f"({end})"
        for end in (first, last)
    ]
    return f"{share}*{ends[1]}" if first == "0" else f"{1 - share}*{ends[0]}+{share}*{ends[1]}"
