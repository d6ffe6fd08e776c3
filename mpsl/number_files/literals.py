"""Text that is a Python dict or a YAML list, as nested lists and dicts whose numbers stay text."""

import ast
import re
import warnings
from typing import Any

from mpsl.errors import InputError
from mpsl.number_files.json_objects import without_repeats
from mpsl.number_files.lines import Line

_ITEM = re.compile(r"\s*-(?:\s+(.*))?")
_PAIR = re.compile(r"(\s*)([^\W\d][\w ]{0,60}):(?:\s+(.*))?")
_NO_VALUE = {"~": "", ".nan": "nan", ".inf": "inf", "-.inf": "-inf"}


def load_python(text: str) -> Any:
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


def load_yaml(lines: list[Line]) -> Any:
    """Read YAML's block lists, bare or under keys, of values, pairs or records. Else return None."""
    lines = [line for line in lines if not line.is_comment and line.text.strip() != "..."]
    if not any((item := _ITEM.fullmatch(line.text)) and item[1] for line in lines):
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
    if text.startswith("[") and text.endswith("]"):
        return [_scalar(part) for part in text[1:-1].split(",")]
    if text.startswith("{") and text.endswith("}"):
        pairs = (part.partition(":") for part in text[1:-1].split(","))
        return without_repeats([(key.strip(), _scalar(value)) for key, _, value in pairs])
    return _NO_VALUE.get(text.lower(), text)
