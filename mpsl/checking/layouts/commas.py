"""Lines like "2,4674", which hold either one number or an index and a value."""

import re
from collections.abc import Sequence
from itertools import pairwise

from mpsl.checking.layouts.vocabulary import is_index, names_values
from mpsl.errors import InputError
from mpsl.number_files.lines import Line
from mpsl.number_files.numerals import COMMA, decimal_marks


def commas_are_decimal(lines: list[Line], numeric: list[Line]) -> bool:
    """Decide whether the `numeric` lines hold one number each, or raise InputError."""
    texts = [line.text.strip() for line in numeric]
    above = [line for line in lines if line.number < numeric[0].number and not line.is_comment]
    header = above[-1].cells(",") if above else []
    if len(header) > 1 and (any(map(is_index, header)) or all(map(names_values, header))):
        return False
    if len(texts) > 1 and all(text.count(",") > 1 and all(map(_is_whole, text.split(","))) for text in texts):
        if not _ascending([text.rsplit(",", 1)[1] for text in texts]):
            raise _ambiguous(numeric[0], "write another delimiter if some are decimal commas")
        return False
    if not all(COMMA in decimal_marks(text) for text in texts) or all("." in text for text in texts):
        return False
    if len(header) == 1 and names_values(header[0]) and len(header[0].split()) == 1:
        return True
    wholes, parts = zip(*(text.partition(",")[::2] for text in texts), strict=True)
    # No code writes an index below zero, or a whole number that begins with 0.
    if any(whole.startswith("-") for whole in wholes) or any(re.match("0[0-9]", part) for part in parts):
        return True
    if len(texts) > 2 and not _ascending(parts) and sum(len(part) > 3 for part in parts) > len(parts) / 2:
        return True
    counting = list(wholes) in ([str(i + base) for i in range(len(wholes))] for base in (0, 1))
    # Decimals are printed to one length, whereas whole eigenvalues grow.
    if counting and len(set(parts)) > 2 and (len(parts[0]) < len(parts[-1]) or len(parts[0]) == 1):
        return False
    raise _ambiguous(numeric[0], "give --decimal comma if each line is one number")


def _ascending(texts: Sequence[str]) -> bool:
    """Say whether these are whole numbers that never fall."""
    return all(map(_is_whole, texts)) and all(a <= b for a, b in pairwise(map(int, texts)))


def _is_whole(text: str) -> bool:
    return re.fullmatch("[+-]?[0-9]{1,100}", text) is not None


def _ambiguous(line: Line, remedy: str) -> InputError:
    return InputError(
        f"line {line.number}: a comma in {line.text.strip()!r:.40} may be a decimal mark or separate cells; "
        f"{remedy}, or give --decimal point if commas only separate cells"
    )
