"""JSON, YAML, a Python dict or a list in brackets, as nested lists and dicts whose numbers stay text."""

import ast
import json
import re
import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from mpsl.errors import InputError
from mpsl.number_files.json_objects import without_repeats
from mpsl.number_files.lines import Line
from mpsl.number_files.numerals import decimal_marks, is_blank

_ITEM = re.compile(r"\s*-(?:\s+(.*))?")
_PAIR = re.compile(r"(\s*)([^\W\d][\w ]{0,60})(?::| =)(?:\s+(.*))?")
_NO_VALUE = {"~": "", ".nan": "nan", ".inf": "inf", "-.inf": "-inf"}
_CLOSER = {"[": "]", "{": "}", "(": ")"}
_OPENING = re.compile(
    r"\s*(?:([\w\[\]]{1,40}|[^\W\d][\w ]{0,40}?) ?[=:]\s*)?(?:(?:np\.)?[aA]rray|matrix|tensor|Any)?(?=[\[{(])"
    r"(?=(?P<python>[\[\s]*\{\s*(?:'|[0-9]{1,9}:))|(?P<json>[\[{\s]+\"|\[?\s*\{\s*\})|)"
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
    load = _load_python if opening["python"] else load_json if opening["json"] else _load_brackets
    nested = load(body[opening.end() :])
    is_flat = isinstance(nested, list) and all(isinstance(item, str) for item in nested)
    return {opening[1]: nested} if is_flat and any(map(str.isdigit, opening[1] or "")) else nested


def _load_python(text: str) -> Any:
    """Read a literal as Python prints it. It is parsed, and nothing in it is run."""
    source = " ".join(text.split()).encode()

    def convert(node: ast.expr | None) -> Any:
        match node:
            case ast.Dict(keys, values):
                return without_repeats(
                    [(str(convert(k)), convert(v)) for k, v in zip(keys, values, strict=True)]
                )
            case ast.List(items) | ast.Tuple(items) | ast.Call(_, [ast.List(items)]):
                return list(map(convert, items))
            case ast.Constant(str(word)):
                return word
        return source[node.col_offset : node.end_col_offset].decode() if node else ""

    try:
        with warnings.catch_warnings(action="ignore"):
            return convert(ast.parse(source, mode="eval").body)
    except InputError:
        raise
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        cause = getattr(error, "msg", "it is too large")
        raise InputError(f"the Python dict is cut short or not valid: {cause}") from None


def _load_yaml(lines: list[Line], is_key: Callable[[str], bool]) -> Any:
    """Read YAML's lists of values, pairs or records, or a struct as MATLAB shows it. Else return None."""
    lines = [line for line in lines if line.text.strip() != "..."]
    if starts := [i + 1 for i, line in enumerate(lines[:2]) if line.text.strip() == "struct with fields:"]:
        lines = [replace(line, text=line.text.strip()) for line in lines[starts[0] :]]
    pairs = [pair for line in lines if (pair := _PAIR.fullmatch(line.text))]
    has_list = len(lines) > 1 and any(is_key(p[2]) and _is_list(p[3] or "") for p in pairs)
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


def _is_list(text: str) -> bool:
    return text.startswith("[") and text.endswith("]")


def _scalar(text: str | None) -> Any:
    text = (text or "").strip()
    if _is_list(text):
        return _load_brackets(text) or [_scalar(part) for part in text[1:-1].split(",")]
    if text.startswith("{") and text.endswith("}"):
        pairs = (part.partition(":") for part in text[1:-1].split(","))
        return without_repeats([(key.strip(), _scalar(value)) for key, _, value in pairs])
    return _NO_VALUE.get(text.lower(), text)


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
        raise InputError(
            f"the JSON is {cause}: {error.msg}, near {near!r}; correct it, or use --pattern"
        ) from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
    return documents[0] if len(documents) == 1 else documents


def _load_brackets(text: str) -> list[Any] | None:
    """Parse a list as JSON, Python, numpy, Julia or Mathematica print it, or return None if it is none."""
    open_lists: list[list[Any]] = [[]]
    closers = []
    for token in re.findall(r"\([^()\s,]{1,80}j\)|,(?=\s*,)|[\[\]{}()]|[^\s,;\[\]{}()]+", text):
        if token in _CLOSER:
            closers.append(_CLOSER[token])
            open_lists.append([])
        elif token in _CLOSER.values():
            finished = open_lists.pop()
            # Accountants write a negative number in parentheses.
            if not closers or token != closers.pop() or (token == ")" and _is_one_number(finished)):
                return None
            open_lists[-1].append(finished)
        elif not closers:
            return None
        elif token == "...":
            raise InputError("the list is abridged with '...'; write it out in full")
        else:
            open_lists[-1].append(token.strip("'\","))
    words = [token for token in re.findall(r"[^\s,;\[\]{}()]+", text[:1000]) if not is_blank(token)]
    if words and not any(map(decimal_marks, words)):
        return None
    if closers:
        raise InputError(f"the list is cut short: a closing {closers[-1]!r} is missing")
    return open_lists[0][0] if len(open_lists[0]) == 1 else open_lists[0]


def _is_one_number(items: list[Any]) -> bool:
    return len(items) == 1 and isinstance(items[0], str)
