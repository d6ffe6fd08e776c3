"""The numbers inside a label, a key or a column's name, such as the 5 of "λ₅" or "5th eigenvalue"."""

import re
from collections.abc import Sequence
from unicodedata import normalize

from mpsl.checking.layouts.vocabulary import VALUE, VERSIONED, is_sure_index, words

SLOT = "\0"  # stands for a number in the form of a label

_LONGEST = 200
_NUMBER = re.compile(r"(\d+(?:\.\d+)?)(?:st|nd|rd|-?th)?|\^\{?2\}?(?![\d^])")  # a square belongs to the name


def _pieces(label: str) -> list[str | None]:
    return _NUMBER.split(normalize("NFKC", label[:_LONGEST].replace("²", "^2")))


def numbers_in(label: str) -> list[str]:
    return [number for number in _pieces(label)[1::2] if number]


def form_of(label: str) -> str:
    """Return what the labels of one series have in common."""
    return "".join(
        (SLOT if piece else "²") if i % 2 else piece or "" for i, piece in enumerate(_pieces(label))
    )


def index_in(label: str) -> int | None:
    """Return the one number of a label whose words all name eigenvalues or indices."""
    numbers, form = numbers_in(label), form_of(label).replace("²", "")
    said, is_superscript = words(form), "_" in form and "^" in form  # λ_k^(100) states a size
    if len(numbers) != 1 or not numbers[0].isdigit() or "/" in label or is_superscript:
        return None
    is_ordinal = label.endswith(("st", "nd", "rd", "th"))
    are_known = all(
        word in VALUE or is_sure_index(word) or (word == "n" and "N" not in label) for word in said
    )
    return int(numbers[0]) if are_known and (said or is_ordinal) else None


def series(labels: Sequence[str]) -> list[int] | None:
    """Return the one whole number that tells labels of one form apart, or else their only number."""
    places = list(zip(*map(numbers_in, labels), strict=False))
    varying = [numbers for numbers in places if len(set(numbers)) > 1] or places
    if len(set(map(form_of, labels))) > 1 or len(varying) != 1 or not all(map(str.isdigit, varying[0])):
        return None
    return list(map(int, varying[0]))


def is_name(label: str) -> bool:
    """Say whether the label has no number, or one that is known to be no index, as in "rk4" or "SLEIGN2"."""
    return all(VERSIONED.make_up("".join(words(lead)[-1:])) for lead in form_of(label).split(SLOT)[:-1])
