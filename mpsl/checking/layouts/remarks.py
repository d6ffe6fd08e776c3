"""Text outside the table. A decimal in it must be explained by the words next to it."""

import re
from collections.abc import Container, Iterator
from typing import NamedTuple

from mpsl.checking.layouts import vocabulary
from mpsl.checking.layouts.vocabulary import CLOSING, EFFORT, PLURAL, QUANTITY, UNIT, names_values, words
from mpsl.number_files.grid import Grid
from mpsl.number_files.numerals import is_blank

LONGEST_LINE = 400
SMALL = 0.1  # a number below this may be an error or a step

NO_QUANTITY = re.compile(  # a date, a time, a version, a file name or a power
    r"(?:\b|T)(?:[0-9]{1,4}([-./])[0-9]{1,2}\1[0-9]{2,4}|[0-9]{1,2}:[0-9]{2}(?::[0-9.]+)?)(?![0-9.])"
    r"|\bv[0-9]+(?:\.[0-9]+)+|\b[0-9]+(?:\.[0-9]+){2,}|\b[^\W\d][\w.-]*\.[a-z]{3}\b(?!\()|\^-[0-9.]+"
)
COUNTING_TITLE = re.compile(
    r"\s*[0-9]+(?:(?!-th)[-x×][\w×-]+)? (?:[^\W\d]+ )?"
    r"(?:eigen\w*|values|modes|levels|states|rows|results|Vector|Array|Matrix|DataFrame|table).*",
    re.IGNORECASE,
)
_COUNT = re.compile(
    r"^\s*([0-9]{1,9})(?:-element|[x×][0-9]+) "
    r"|(?:^|\b(?:first|lowest|found|comput\w+|request\w+))\s*([0-9]{1,9}) (?:[^\W\d]+ )?"
    r"(?:eigen(?:values|pairs)|values|modes|levels|states)"
    r"|\b(?:eigenvalues|modes) 1 ?(?:to|through|-) ?([0-9]{1,9})\b"
    r"|\b(?:number of|no\.? of|num|n)[ _]?(?:eigenvalues|eigenpairs|eigs?|ev)(?: \w+)? *[=:] *([0-9]{1,9})\b",
    re.IGNORECASE,
)
_NUMBER = re.compile(r"((?:[0-9]+[.,]|\.)?[0-9]+(?:[eEdD][+-]?[0-9]+)?)")
_GIVES_UP = re.compile(
    r"\b(?:not|cannot|unable|false|missing|wrong|too|only|limit|reached|exceed\w*|stopped|cancel\w*)\b"
    r"|\bwith (?:[1-9][0-9]* )?errors|[=:] *no$"
    r"|\b(?:stop|info|ierr|ifail|exit\w*(?: with)?(?: code| status)?)\W+[1-9]",
    re.IGNORECASE,
)
_RANGE = ("to", "through", "and", "-", ":", "")
_QUALIFIERS = ("for", "with", "using", "on", "at", "when")
_WORDS_OF_A_SENTENCE = 5


class _Number(NamedTuple):
    """A number, the text on either side up to the next, and all the words that lead up to it."""

    text: str
    before: str
    after: str
    lead: list[str]

    @property
    def is_set(self) -> bool:
        return self.before.rstrip(" +-").endswith(("=", ":"))

    @property
    def is_stray(self) -> bool:
        """Say whether it is a decimal that has no unit, and is no error, parameter or other quantity."""
        unit = "".join(words(self.after)[:1])
        if self.text.isdigit() or (unit in UNIT and self.after.lstrip()[0] not in ",;()[]"):
            return False
        own = words(self.before)
        if len(own) > 1 and len(own) < len(self.lead) and own[0] in EFFORT:
            del own[0]  # it belongs to the number before, as in "12 iterations"
        if (
            self.is_set
            and own
            and (len(own[-1]) == 1 or own[-1] in vocabulary.SYMBOL)
            and not names_values(own[-1])
        ):
            return False
        # Only a small number can be an error, or share the words of the number before it.
        is_small = float(self.text.lower().replace("d", "e").replace(",", ".")) < SMALL
        said = own or (self.lead if is_small else [])
        for i in reversed(range(len(said))):
            is_title = said[i] == "problem" and i < len(said) - 1
            if (said[i] in QUANTITY and not is_title) or (is_small and vocabulary.names_errors(said[i])):
                rest = set(said[i + 1 :]) - {"value", "values"}  # but "time per eigenvalue" is a time
                return any(map(names_values, rest)) and not rest & {"per", "for", "of", "in"}
        return True

    @property
    def is_result(self) -> bool:
        """Say whether words for an eigenvalue lead up to it. In "Energies for alpha = 0.5" they do not."""
        is_said = self.lead[-1:] in (["is"], ["are"], ["was"], ["were"], ["as"])
        start = max((i + 1 for i, word in enumerate(self.lead[:-1]) if word in _QUALIFIERS), default=0)
        named = [word for word in self.lead[0 if is_said else start :] if names_a_result(word)]
        return bool(named) and (self.is_set or is_said or not all(word in PLURAL for word in named))


def _numbers(text: str) -> Iterator[_Number]:
    parts = _NUMBER.split(NO_QUANTITY.sub("", text[:LONGEST_LINE]))
    for i in range(1, len(parts), 2):
        yield _Number(parts[i], parts[i - 1], parts[i + 1], words(" ".join(parts[:i:2])))


def could_be_a_row(text: str, beside: Container[str], is_below: bool) -> bool:
    """`beside` holds the indices just outside the table, and `is_below` says that a row came before."""
    text = text[:LONGEST_LINE]
    numbers, said = list(_numbers(text)), words(_NUMBER.sub(" ", NO_QUANTITY.sub("", text)))
    if vocabulary.reports_fault(text) and (is_below or numbers):
        return True
    if states_a_value(text) or (numbers and not said) or (len(said) == 1 and is_blank(text.strip())):
        return True
    for number, following in zip(numbers, [*numbers[1:], None], strict=False):
        word, rest = "".join(words(number.before)[-1:]), words(number.after)
        has_value = (
            is_blank(rest[0]) if rest else "**" in number.after or bool(following and "." in following.text)
        )
        is_named = names_values(word) or vocabulary.index_rank(word) in (0, 1)
        if number.text in beside and (is_named or has_value) and not stated_count(text):
            return True
    # A setting or a sentence explains its numbers, but a word or two do not.
    is_explained = len(said) >= _WORDS_OF_A_SENTENCE or any(word in QUANTITY for word in said)
    name = text.replace(":", "=").partition("=")[0]
    return not (is_explained or COUNTING_TITLE.fullmatch(text)) and holds_a_decimal(name)


def is_footer(text: str) -> bool:
    """Say whether a line after the last row is plainly harmless: a timing, a setting or a closing word."""
    text = text[:LONGEST_LINE].strip()
    if re.fullmatch(r">+|\w+>|[*~#.]{4,}", text):  # a prompt or a rule
        return True
    if _GIVES_UP.search(text) or vocabulary.reports_fault(text):
        return False
    if text.startswith("\\caption"):
        return True
    numbers, is_count = list(_numbers(text)), stated_count(text) or COUNTING_TITLE.search(text)
    if any(
        n.is_stray or (n.is_set and n.text.isdigit() and names_a_result(text) and not is_count)
        for n in numbers
    ):
        return False
    # Bare words such as "inverse iteration" may be the name of a code.
    is_about_the_run = (numbers or ":" in text or "=" in text) and any(
        vocabulary.names_bookkeeping(word) and not vocabulary.is_index(word) and word != "at"
        for word in words(text)
    )
    is_stated = any(n.is_set or not n.text.isdigit() for n in numbers) or NO_QUANTITY.search(text)
    return bool(words(text) and (CLOSING.occur_in(text) or is_about_the_run or is_stated or is_count))


def holds_a_decimal(text: str) -> bool:
    """Say whether the text holds a decimal number that the words next to it do not explain."""
    return any(number.is_stray for number in _numbers(text))


def states_a_value(text: str) -> bool:
    """Say whether words for an eigenvalue lead up to such a decimal, as in "Ground state energy: 1.7"."""
    return any(number.is_stray and number.is_result for number in _numbers(text))


def names_a_result(name: str) -> bool:
    is_named = names_values(name) or bool({"ground", "lowest", "result"} & set(words(name)))
    return is_named and not QUANTITY.occur_in(name)


def stated_count(text: str) -> int | None:
    """Return the number of values that text like "Number of eigenvalues: 4" announces."""
    found = _COUNT.search(text[:LONGEST_LINE])
    return int(found[found.lastindex or 0]) if found else None


def stated_indices(text: str) -> list[int]:
    """Return the index in text like "k = 5", or the first two in "Eigenvalues 5 to 7"."""
    numbers = list(_numbers(text.replace(",", " ").replace(":", " : ")))
    for i, number in enumerate(numbers):
        word, rest = "".join(words(number.before.replace(" from ", " "))[-1:]), words(number.after)[:1]
        is_named = word in vocabulary.POSITION or (names_values(word) and "=" not in number.before[-3:])
        is_power = "^" in number.before[-2:] + number.after[:1]
        if is_named and number.text.isdigit() and not is_power and (not rest or rest[0] in _RANGE):
            is_range = int(number.text) > 1 and number.after.strip() in _RANGE
            return [int(end.text) for end in numbers[i : i + 1 + is_range] if end.text.isdigit()]
    return []


def note_remark(grid: Grid, text: str, place: str) -> None:
    """Keep what text beside the table says of the number of its rows, or of their indices."""
    if count := stated_count(text):
        grid.promised.append((count, place))
    else:
        grid.mentioned += [(k, place) for k in stated_indices(text)]
