"""A problem's options before analysis: from the catalogue or a file, and one set laid over another."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from mpsl.equation.conditions.parse import ProblemParameters
from mpsl.errors import InputError
from mpsl.messages import suggestion
from mpsl.notation.constants import as_text, as_texts
from mpsl.notation.tokens import NAME, NUMBER
from mpsl.problem.data.functions import BY_NAME, by_name
from mpsl.problem.named_problems import ALL_NAMES, NAMED_PROBLEMS, catalogue_name
from mpsl.problem.notations import EITHER

OPTIONS = (
    *("q", "p", "w", "interval", "left", "right", "bc", "set", "var", "equation", "eigenvalue", "notation"),
    *("data", "data_columns", "data_lines", "interpolate", "extrapolate"),
)
DEFAULTS = {"q": "0", "p": "1", "w": "1"}

_PLAIN = re.compile(rf"[+-]?(?:(?:{NUMBER})(?:/[0-9]+)?|{NAME.pattern})")


def read_source(source: str | os.PathLike[str]) -> tuple[str | None, dict[str, Any]]:
    """Return the name and the unchecked options of a catalogue entry or, failing that, a file."""
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"a problem is a Problem, a catalogue name or a file, not {type(source).__name__}")
    if isinstance(source, str) and (name := catalogue_name(source)):
        return name, dict(NAMED_PROBLEMS[name].options)
    path = os.fsdecode(source)
    if path != "-" and not os.path.exists(path) and not path.lower().endswith(".toml"):
        close = suggestion(path.lower(), ALL_NAMES) or "."
        raise InputError(
            f"no problem or file is called {path!r:.200}{close} `mpsl problems` lists the names; "
            "a formula goes after --q"
        )
    from mpsl.problem.problem_file import read_problem_file

    options = {"notation": EITHER} | read_problem_file(path, OPTIONS)
    if "data" in options:  # a file's name counts from the problem file's folder
        sources = by_name(options["data"], "data").items()
        options["data"] = {name: _in_folder(source, Path(path).parent) for name, source in sources}
    return None if path == "-" else Path(path).stem, options


def _in_folder(source: object, folder: Path) -> object:
    """Two rows of two in a problem file have always been the pair (xs, ys)."""
    if isinstance(source, list) and len(source) == 2:
        return tuple(source)
    return str(folder / source) if isinstance(source, str) else source


def overridden(base: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Lay the overrides over the base. One that is None changes nothing."""
    for key in overrides:
        if key not in OPTIONS:
            raise InputError(f"unknown option {key!r:.40}; the options are {', '.join(OPTIONS)}")
    given = {key: value for key, value in overrides.items() if value is not None}
    if "equation" in given:
        if base.get("eigenvalue") not in NAME.findall(as_text(given["equation"], "equation")):
            base = {key: value for key, value in base.items() if key != "eigenvalue"}
        base = {key: value for key, value in base.items() if key not in DEFAULTS} | {
            "equation": " ".join(str(base.get(key, "")) for key in (*DEFAULTS, "equation"))
        }
    for key in BY_NAME.keys() & given.keys():
        given[key] = by_name(base.get(key), key) | by_name(given[key], key)
    options = {key: value for key, value in base.items() if "bc" not in given or key not in ("left", "right")}
    if {"left", "right"} <= given.keys():
        options.pop("bc", None)
    if options.get("notation") == EITHER and not all(map(_PLAIN.fullmatch, _texts_of(given))):
        del options["notation"]  # what is typed today must not pass for old text
    options |= given
    inherited, changed = ProblemParameters(base.get("set")).texts, ProblemParameters(given.get("set")).texts
    options["set"] = inherited | changed
    # A parameter leaves together with the last formula that named it.
    while inherited and (
        gone := (_names_in(base) - _names_in(options) - changed.keys()) & options["set"].keys()
    ):
        options["set"] = {name: text for name, text in options["set"].items() if name not in gone}
    return options


def _names_in(options: Mapping[str, Any]) -> frozenset[str]:
    return frozenset(NAME.findall(" ".join(_texts_of(options))))


def _texts_of(options: Mapping[str, Any]) -> list[str]:
    texts = list(ProblemParameters(options.get("set")).texts.values())
    texts += [
        text
        for key, value in options.items()
        if key not in ("set", "notation", *BY_NAME)
        for text in as_texts(value, key)
    ]
    return texts
