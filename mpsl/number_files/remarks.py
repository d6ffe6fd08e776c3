"""What text beside the table says: whether it could be a row, reports a failure, or counts the values."""

import re
from collections.abc import Iterator

from mpsl.number_files import column_names
from mpsl.number_files.numerals import is_blank

LONGEST_LINE = 400

DATE_OR_TIME = re.compile(
    r"\b(?:[0-9]{1,4}([-./])[0-9]{1,2}\1[0-9]{2,4}|[0-9]{1,2}:[0-9]{2}(?::[0-9.]+)?)(?![0-9.])"
)
COUNTING_TITLE = re.compile(
    r"\s*[0-9]+(?:[-x×][\w×-]+)? (?:[^\W\d]+ )?"
    r"(?:eigen\w*|values|modes|levels|states|rows|results|Vector|Array|Matrix|DataFrame).*",
    re.IGNORECASE,
)

_NUMBER = re.compile(r"[+-]?(?:[0-9]+[.,]?[0-9]*|\.[0-9]+)(?:[eEdD][+-]?[0-9]+)?")
_DECIMAL = re.compile(r"\.[0-9]|[0-9],[0-9]|[0-9][eEdD][+-]?[0-9]")
_DIGIT = re.compile("[0-9]")
_NO_QUANTITY = re.compile(  # a version, a time stamp or a file name
    r"\bv[0-9]+(?:\.[0-9]+)+|\b[0-9]+(?:\.[0-9]+){2,}|T[0-9]{2}:[0-9:.]+|\b[^\W\d][\w.-]*\.[a-z]{3}\b(?!\()"
)
_SETTING = re.compile(r"([^=:0-9]{1,40}[0-9]?) ?[=:][^=:]*?(?=[^\s=:]+ ?[=:]|$)")
_WHOLE_SETTING = re.compile(r"[=:] *[0-9]+\W*$")
# A word, a whole number, and what could be a value after it.
_INDEX_IN_TEXT = re.compile(
    r"(?:([^\W\d]{1,30})\W{0,3})?(?<![0-9.+-])([0-9]{1,9})(?![0-9]|\.[0-9])(?=(\W{1,40}(?:[0-9*]|nan|inf|none))?)",
    re.IGNORECASE,
)
_COUNT = re.compile(
    r"^\s*([0-9]{1,9})(?:-element|[x×][0-9]+) "
    r"|(?:^|\b(?:first|lowest|found|comput\w+|request\w+))\s*([0-9]{1,9}) (?:[^\W\d]+ )?eigen(?:values|pairs)"
    r"|\b(?:number of|no\.? of|num|n)[ _]?(?:eigenvalues|eigenpairs|eigs?|ev)(?: \w+)? *[=:] *([0-9]{1,9})\b",
    re.IGNORECASE,
)
_OWN_REMARK = re.compile(  # what mpsl writes around its tables
    r"Every digit shown is proved|These are (?:all|not) the (?:true )?eigenvalues|One marked at_edge"
    r"|The continuous spectrum starts|The true eigenvalue is proved|w takes both signs|w is positive only"
    r"|q = [^;]* on \([^;]*\); (?:left|bc): |N = [0-9]+; the error of"
)
_CLOSING_WORD = re.compile(
    r"ok|converged|done|finished|completed?|end|stop|bye|success\w*|normal\w*|total|real|user|sys|press|dtype"
    r"|computed|calculated|generated|written|wrote|saved|caption|label|table|source|copyright|solver|method"
)
_GIVES_UP = re.compile(
    r"\b(?:not|cannot|unable|false|missing|wrong|too|only|limit|reached|exceed\w*|stopped|cancel\w*)\b"
    r"|\bwith (?:[1-9][0-9]* )?errors|[=:] *no$"
    r"|\b(?:stop|info|ierr|ifail|exit\w*(?: with)?(?: code| status)?)\W+[1-9]",
    re.IGNORECASE,
)
_NO_EXPLANATION = re.compile(r"ok|at|converged|info|status|notes?|comments?|remarks?")
_QUANTITY = re.compile(r"param(?:eter)?|release|width|length|step|memory")
_PLURAL = re.compile(r"lambdas|evs|eigs|eig(?:en)?val\w*s|eigenwerte|energies|values")
_QUALIFIERS = ("for", "with", "using", "on", "at", "when")
_WORDS_OF_A_SENTENCE = 5
_SMALL = 0.1


def could_be_a_row(text: str, beside: set[int], is_below: bool) -> bool:
    """`beside` holds the indices just outside the table, and `is_below` says that a row came before."""
    text = DATE_OR_TIME.sub("", text[:LONGEST_LINE])
    if column_names.reports_crash(text):
        return True
    if _OWN_REMARK.match(text):
        return False
    if COUNTING_TITLE.fullmatch(text):
        return states_a_value(text)
    if column_names.reports_fault(text) and (is_below or _DIGIT.search(text)):
        return True
    # The index that the table lacks next, before a value or after a word for an eigenvalue.
    for word, index, value in _INDEX_IN_TEXT.findall(text):
        is_named = column_names.names_values(word) or column_names.index_rank(word) in (0, 1)
        if int(index) in beside and (is_named or value):
            return True
    for setting in _SETTING.finditer(text):
        name, value = setting[1], setting[0][len(setting[1]) :]
        if column_names.names_values(name) and len(column_names.words(name)) < 3 and _DECIMAL.search(value):
            return True
    if states_a_value(text):
        return True
    rest = _SETTING.sub("", text)
    words = column_names.words(_NUMBER.sub(" ", rest))
    if not words:  # only marks stand beside the number
        return _DIGIT.search(rest) is not None
    if is_below and len(words) == 1 and is_blank(words[0]):
        return True
    is_explained = len(words) >= _WORDS_OF_A_SENTENCE or any(_is_bookkeeping(w) and w != "ok" for w in words)
    return _DECIMAL.search(rest) is not None and not is_explained


def is_footer(text: str) -> bool:
    """Say whether a line after the last row is plainly harmless: a timing, a setting or a closing word."""
    text = text[:LONGEST_LINE].strip()
    if _OWN_REMARK.match(text) or re.fullmatch(r">+|\w+>|[*~#.]{4,}", text):  # or a prompt, or a rule
        return True
    if _GIVES_UP.search(text) or column_names.reports_fault(text):
        return False
    if text.startswith("\\caption"):
        return True
    words = column_names.words(text)
    is_setting = _WHOLE_SETTING.search(DATE_OR_TIME.sub("", text)) is not None
    if holds_a_decimal(text) or (is_setting and names_a_result(text) and not _COUNT.search(text)):
        return False
    # Bare words such as "inverse iteration" may be the name of a code.
    states_something = re.search("[0-9:=]", text) is not None
    return (
        is_setting
        or any(_CLOSING_WORD.fullmatch(w) or (states_something and _is_bookkeeping(w)) for w in words)
        or bool(words and any(p.search(text) for p in (DATE_OR_TIME, _DECIMAL, _COUNT, COUNTING_TITLE)))
    )


def holds_a_decimal(text: str) -> bool:
    """Say whether the text holds a decimal number that the words next to it do not explain."""
    return any(True for _ in _unexplained(text))


def states_a_value(text: str) -> bool:
    """Say whether words for an eigenvalue lead up to a decimal, as in "Ground state energy: 1.7"."""
    for before, is_set in _unexplained(text):
        # In "Eigenvalues for alpha = 0.5" the number is alpha's.
        start = max((i + 1 for i, word in enumerate(before[:-1]) if word in _QUALIFIERS), default=0)
        is_said = before[-1:] in (["is"], ["are"], ["was"], ["were"], ["as"])
        named = [word for word in before[0 if is_said else start :] if names_a_result(word)]
        if named and (is_set or is_said or not all(map(is_plural, named))):
            return True
    return False


def names_a_result(name: str) -> bool:
    words = column_names.words(name)
    is_named = column_names.names_values(name) or bool({"ground", "lowest", "result"} & set(words))
    return is_named and not any(map(_explains, words))


def is_plural(name: str) -> bool:
    return any(map(_PLURAL.fullmatch, column_names.words(name)))


def stated_count(text: str) -> int | None:
    """Return the number of values that text like "Number of eigenvalues: 4" announces."""
    found = _COUNT.search(text[:LONGEST_LINE])
    return int(found[found.lastindex or 0]) if found else None


def _unexplained(text: str) -> Iterator[tuple[list[str], bool]]:
    """Yield the words that lead up to each such decimal, and whether it follows "=" or ":"."""
    text = _NO_QUANTITY.sub("", DATE_OR_TIME.sub("", text[:LONGEST_LINE]))
    before: list[str] = []
    gaps = _NUMBER.split(text)
    for number, gap, following in zip(_NUMBER.findall(text), gaps, gaps[1:], strict=False):
        own = column_names.words(gap)
        if before and len(own) > 1 and column_names.names_effort(own[0]):
            del own[0]  # it belongs to the number before, as in "12 iterations"
        before += own
        if not _DECIMAL.search(number):
            continue
        is_set = gap.rstrip().endswith(("=", ":"))
        # Only a small number can be an error, or share the words of the number before it.
        is_small = abs(float(re.sub("[dD]", "e", number.replace(",", ".")))) < _SMALL
        is_told = _describes_other(before if is_small and not own else own, is_small)
        is_parameter = is_set and bool(own) and len(own[-1]) == 1 and not names_a_result(own[-1])
        has_unit = re.match(r" ?(?:[mµn]?s|secs?|seconds|min\w*|[KMG]i?B)\b| ?%", following)
        if not (is_told or is_parameter or has_unit):
            yield list(before), is_set


def _describes_other(words: list[str], is_small: bool) -> bool:
    """Say whether the words name something that is not an eigenvalue, or a "time per eigenvalue"."""
    telling = [
        i for i, word in enumerate(words) if _explains(word) or (is_small and column_names.names_errors(word))
    ]
    telling = [i for i in telling if words[i] != "problem" or i == len(words) - 1]
    if not telling:
        return False
    after = set(words[telling[-1] + 1 :]) - {"value", "values"}
    return bool(after & {"per", "for", "of", "in"}) or not any(map(column_names.names_values, after))


def _is_bookkeeping(word: str) -> bool:
    return column_names.names_bookkeeping(word) and column_names.index_rank(word) is None and word != "at"


def _explains(word: str) -> bool:
    return bool(_QUANTITY.fullmatch(word)) or (_is_bookkeeping(word) and not _NO_EXPLANATION.fullmatch(word))
