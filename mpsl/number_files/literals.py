"""JSON, YAML, or a list or a dict in brackets, as nested lists and dicts whose numbers stay text."""

import json
import re
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from typing import Any

from mpsl.errors import InputError
from mpsl.number_files.json_objects import without_repeats
from mpsl.number_files.lines import Line

_ITEM = re.compile(r"\s*-(?:\s+(.*))?")
_PAIR = re.compile(r"(\s*)([^\W\d][\w ]{0,60})(?::| =)(?:\s+(.*))?")
_NO_VALUE = {"~": "", ".nan": "nan", ".inf": "inf", "-.inf": "-inf"}
_CLOSER = {"[": "]", "{": "}", "(": ")"}
_MAX_DEPTH = 20
_ARROWS = (":", "=", "=>", "->")
_OPENING = re.compile(
    r"\s*(?:([\w\[\]]{1,40}|[^\W\d][\w ]{0,40}?) ?[=:]\s*)?(?:(?:np\.)?[aA]rray|matrix|tensor|Any|Dict)?"
    r"(?=(?P<json>[\[{\s]+\"|\[?\s*\{\s*\})|[\[{(])"
)
_TOKEN = re.compile(
    r"(?:array|tensor)(?=\(\[)"  # which says nothing
    r"""|('[^'\n]*'|"[^"\n]*"|\([^()\s,]{1,80}j\)|,(?=\s*,)|[=-]>|[\[\]{}():=]"""
    r"|(?:\\\[\w+\]|(?!->)[^\s,;\[\]{}():=])+(?:\[[0-9]+\])?)"  # a number, or a word like \[Lambda][5]
)


def load_nested(lines: list[Line], is_key: Callable[[str], bool] = lambda _: False) -> Any:
    """Return what the lines hold, or None if they are a plain table.

    Lines like "E: [2.5, 9.9]" and "N: 100" make a dict if the name of some list `is_key`.
    """
    lines = [line for line in lines if not line.is_comment]
    if (nested := _load_yaml(lines, is_key)) is not None:
        return nested
    body = "\n".join(line.text for line in lines).strip()
    if not (opening := _OPENING.match(body)):
        return None
    nested = (load_json if opening["json"] else _load_brackets)(body[opening.end() :])
    is_flat = isinstance(nested, list) and all(isinstance(item, str) for item in nested)
    return {opening[1]: nested} if is_flat and any(map(str.isdigit, opening[1] or "")) else nested


def _load_yaml(lines: list[Line], is_key: Callable[[str], bool]) -> Any:
    """Read YAML's lists of values, pairs or records, or a struct as MATLAB shows it. Else return None."""
    lines = [line for line in lines if line.text.strip() != "..."]
    if starts := [i + 1 for i, line in enumerate(lines[:2]) if line.text.strip() == "struct with fields:"]:
        lines = [replace(line, text=line.text.strip()) for line in lines[starts[0] :]]
    pairs = [pair for line in lines if (pair := _PAIR.fullmatch(line.text))]
    has_list = len(lines) > 1 and any(is_key(p[2]) and p[3] and p[3][0] + p[3][-1] == "[]" for p in pairs)
    if not (has_list or any((item := _ITEM.fullmatch(line.text)) and item[1] for line in lines)):
        return None
    document: list[tuple[str, Any]] = []
    items: list[Any] | None = None if _PAIR.fullmatch(lines[0].text) else []
    bare = items
    for line in lines:
        item, pair = _ITEM.fullmatch(line.text), _PAIR.fullmatch(line.text)
        if item and items is not None:
            field = _PAIR.fullmatch(item[1] or "")
            items.append({field[2]: _scalar(field[3])} if field else _scalar(item[1]))
        elif pair and pair[1] and items and isinstance(items[-1], dict) and pair[2] not in items[-1]:
            items[-1][pair[2]] = _scalar(pair[3])
        elif pair and not pair[1] and bare is None:
            items = None if pair[3] else []
            document.append((pair[2], _scalar(pair[3]) if pair[3] else items))
        else:
            return None
    return without_repeats(document) if bare is None else bare


def _scalar(text: str | None) -> Any:
    text = (text or "").strip()
    nested = _load_brackets(text) if text[:1] + text[-1:] in ("[]", "{}") else None
    return _NO_VALUE.get(text.lower(), text) if nested is None else nested


def load_json(text: str) -> Any:
    """Parse one JSON document, or one a line. Numbers stay text."""
    decoder = json.JSONDecoder(
        parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=without_repeats
    )
    documents, position = [], 0
    try:
        while position < len(text):
            document, end = decoder.raw_decode(text, position)
            documents.append(document)
            position = next((i for i in range(end, len(text)) if not text[i].isspace()), len(text))
    except json.JSONDecodeError as error:
        near = text[max(error.pos - 20, 0) : error.pos + 20]
        cause = "cut short" if error.pos >= len(text) else "not valid"
        raise InputError(f"the JSON is {cause}: {error.msg}, near {near!r}; correct it") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
    return documents[0] if len(documents) == 1 else documents


def _load_brackets(text: str) -> Any:
    """Parse a list or a dict as Python, numpy, Julia or Mathematica print it. Else return None."""
    open_lists: list[list[Any]] = [[]]
    closers: list[str] = []
    for token in filter(None, _TOKEN.findall(text)):
        if token in _CLOSER:
            if len(closers) > _MAX_DEPTH:
                raise InputError("the list is nested too deeply")
            closers.append(_CLOSER[token])
            open_lists.append([])
        elif not closers:
            return None
        elif token in _CLOSER.values():
            items = open_lists.pop()
            # Accountants write a negative number in parentheses.
            if token != closers.pop() or (token == ")" and len(items) == 1 and isinstance(items[0], str)):
                return None
            open_lists[-1].append(items[0] if token == ")" and len(items) == 1 else _collected(items))
        elif token == "...":
            raise InputError("the list is abridged with '...'; write it out in full")
        else:
            open_lists[-1].append(token)
    if closers:
        raise InputError(f"the list is cut short: a closing {closers[-1]!r} is missing")
    return open_lists[0][0] if len(open_lists[0]) == 1 else open_lists[0]


def _collected(items: list[Any]) -> Any:
    """Return a list, or a dict if the items have keys."""
    keys = [i - 1 for i, item in enumerate(items) if item in _ARROWS]
    items = [_NO_VALUE.get(x, x.strip("'\",")) if isinstance(x, str) else x for x in items]
    if keys[:1] != [0]:
        return items
    pairs = []
    for start, end in pairwise([*keys, len(items)]):
        key, value = str(items[start]), items[start + 2 : end]
        if value[1:] and not str(value[0])[:1].isalpha():  # unlike date(2024, 1, 9), which is kept as text
            raise InputError(f"the key {key!r:.40} has more than one value; correct it")
        pairs.append((key, value[0] if len(value) == 1 else " ".join(map(str, value))))
    return without_repeats(pairs)
