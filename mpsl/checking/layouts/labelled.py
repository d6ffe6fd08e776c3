"""Output that labels its numbers, as in "k=1, lambda=4.9", respelled with one row a line."""

import re
from collections import Counter
from dataclasses import replace
from itertools import accumulate

from mpsl.checking.layouts.labels import form_of
from mpsl.checking.layouts.vocabulary import ORDINAL, PLURAL, names_values
from mpsl.errors import InputError
from mpsl.number_files.lines import STARTS_WITH_NUMBER, Line

_PAIR = re.compile(r"\s*((?:[^\W\d]|[$\\])[\w .()\[\]{}^$\\-]{0,40}?) *[=:] *(.*)")
_VALUE = re.compile(r"([^\W\d]{1,20})[\w\[\]() ]{0,12}[=:] *[+-]?\.?[0-9]")
_R_POSITION = re.compile(r"\s*\[([0-9]{1,9})\] +(\S.*)")
_QUALIFIED = re.compile(r"\s*([a-z]+) ((?:eigenvalue|mode)(?: is | *[=:]).*)", re.IGNORECASE)
_LIST = re.compile(r"[+-]?\.?[0-9][^=:()]*")


def as_rows(lines: list[Line]) -> list[Line]:
    return _joined_blocks(_without_commas(_joined_labels(_without_r_positions(_with_digits(lines)))))


def is_labelled_list(line: Line) -> bool:
    """Say whether the line begins like "Eigenvalues:", so that no index follows."""
    pair = _PAIR.fullmatch(line.text)
    return pair is not None and PLURAL.occur_in(pair[1])


def _with_digits(lines: list[Line]) -> list[Line]:
    """Write "5th eigenvalue:" for "fifth eigenvalue:", if all labels of that form are ordinals."""
    found = {line: match for line in lines if (match := _QUALIFIED.fullmatch(line.text))}
    if not all(match[1].lower() in ORDINAL for match in found.values()):
        return lines
    texts = {line: f"{ORDINAL.whole.index(match[1].lower())}th {match[2]}" for line, match in found.items()}
    return [replace(line, text=texts.get(line, line.text)) for line in lines]


def _without_r_positions(lines: list[Line]) -> list[Line]:
    """Undo R's way of printing a vector, which begins each line with the position of its first value."""
    matches = {line: match for line in lines if (match := _R_POSITION.fullmatch(line.text))}
    positions = [int(match[1]) for match in matches.values()]
    parts = {line: match[2].split() for line, match in matches.items()}
    if set(positions) == {1}:  # no vector is wrapped
        return [replace(line, text=matches[line][2]) if line in matches else line for line in lines]
    wrapped = positions == list(accumulate(map(len, parts.values()), initial=1))[:-1]
    if not wrapped or all(len(values) == 1 for values in parts.values()):
        return lines
    # The indentation keeps equal values of one line apart.
    split = ((line, enumerate(parts.get(line, [line.text]))) for line in lines)
    return [replace(line, text=" " * i + part) for line, own in split for i, part in own]


def _joined_labels(lines: list[Line]) -> list[Line]:
    """Put each value beside its label where, as in MATLAB, "lambda =" stands above one value at a time."""
    pairs = [None if line.is_comment else _PAIR.fullmatch(line.text) for line in lines]
    labels = {i: form_of(pair[1]) for i, pair in enumerate(pairs) if pair and not pair[2]}
    counts = Counter(labels.values())
    repeated = [i for i, label in labels.items() if counts[label] > 1]
    if any(
        STARTS_WITH_NUMBER.match(line.text)
        for i in repeated
        for line in lines[i + 1 : i + 3][1:]
        if not pairs[i + 1]
    ):
        return lines
    below = {i + 1 for i in repeated if i + 1 < len(lines) and not (pairs[i + 1] or lines[i + 1].is_comment)}
    return [
        replace(line, text=f"{lines[i - 1].text} {line.text}") if i in below else line
        for i, line in enumerate(lines)
        if i + 1 not in below
    ]


def _without_commas(lines: list[Line]) -> list[Line]:
    """Put spaces for the commas in "k=1, lambda=4.9" and in "eigenvalues = 4.9, 10.0"."""
    has_values = any(names_values(name) for line in lines for name in _VALUE.findall(line.text[:400]))

    def respelled(text: str) -> str:
        if has_values and all("=" in part or ":" in part for part in re.split("[,;]", text.rstrip(",;"))):
            return re.sub(r"[,;](?![0-9]) *", " ", text)
        pair = _PAIR.fullmatch(text)
        if pair and _LIST.fullmatch(pair[2]) and (names_values(pair[1]) or ", " in pair[2]):
            text = re.sub(r"(?<=,) *(?=,)", " NaN", text)
            return re.sub("[,;] *" if "." in pair[2] else "[,;] +", " ", text)
        return text

    return [line if line.is_comment else replace(line, text=respelled(line.text)) for line in lines]


def _joined_blocks(lines: list[Line]) -> list[Line]:
    """Make one line of each block like "Index: 1", "Eigenvalue: 4.9", "Iterations: 12"."""
    pairs = {line: pair for line in lines if not line.is_comment and (pair := _PAIR.fullmatch(line.text))}
    counts = Counter(pair[1] for pair in pairs.values() if len(pair[2].split()) == 1)
    names = [name for name, count in counts.items() if count > 1]
    if len(names) < 2 or not any(map(names_values, names)):
        return lines
    repeated = set(names)
    members = [line for line, pair in pairs.items() if pair[1] in repeated]
    blocks: list[list[Line]] = []
    for line in members:
        if pairs[line][1] == pairs[members[0]][1]:
            blocks.append([])
        blocks[-1].append(line)
    joined = {}
    for block in blocks:
        if sorted(pairs[line][1] for line in block) != sorted(names):
            span = f"{block[0].number}-{block[-1].number}"
            raise InputError(
                f"the block at line {block[0].number} does not have each of {', '.join(names)!r:.80} once; "
                f"correct it, or give --skip {span} if it is no result"
            )
        values = {pairs[line][1]: pairs[line][2] or "NaN" for line in block}
        text = " ".join(f"{name.replace(' ', '_')} = {values[name]}" for name in names)
        joined[block[0]] = replace(block[0], text=text)
    dropped = set(members) - set(joined)
    return [joined.get(line, line) for line in lines if line not in dropped]
