"""The members of a sweep, one for each problem and choice of parameters, and their file names.

A member holds options, not a Problem. The analysis is left to the worker, where its cost is
shared out and its failure stops no other member.
"""

import hashlib
import itertools
import json
import math
import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from mpsl.equation.conditions.parse import ProblemParameters
from mpsl.errors import InputError
from mpsl.notation.constants import as_texts
from mpsl.notation.lists import spelt_out
from mpsl.output.files import PathLike
from mpsl.problem.notations import EITHER
from mpsl.problem.options import overridden, read_source
from mpsl.problem.problem import Problem, equation_of, stated_options

MAX_MEMBERS = 1_000_000

Source = Problem | PathLike
Sources = Source | Iterable[Source] | Mapping[str, Source]

# A name is STEM_NAME=VALUE_NAME=VALUE. No plain stem or value holds "=", and no plain value holds "_"
# or a capital, so different members differ even where the file system ignores case.
_PLAIN_STEM = re.compile(r"[A-Za-z0-9][A-Za-z0-9._-]{0,63}")
_PLAIN_VALUE = re.compile(r"(?!.*over)[a-z0-9.+/-]{1,24}")
_UNSAFE = re.compile(r"[^A-Za-z0-9._=+-]+")
_LONGEST_NAME = 120


class Member(NamedTuple):
    name: str  # of its file, without the suffix
    options: dict[str, Any]


@dataclass(frozen=True)
class Sweep:
    """Each base problem with each combination of values. Members are made as they are needed."""

    bases: tuple[Member, ...]
    values: dict[str, list[str]]

    def __len__(self) -> int:
        return len(self.bases) * math.prod(map(len, self.values.values()))

    def __iter__(self) -> Iterator[Member]:
        for base, *choice in itertools.product(self.bases, *self.values.values()):
            chosen = dict(zip(self.values, choice, strict=True))
            options = base.options | {"set": base.options["set"] | chosen}
            yield Member(_member_name(base.name, chosen), options)

    def slowest_first(self) -> "Sweep":
        """Reorder by the length of the formulas, so that no worker is left alone with a slow last member."""
        bases = sorted(self.bases, key=lambda base: -sum(len(str(base.options.get(f, ""))) for f in "pqw"))
        return Sweep(tuple(bases), self.values)


def plan_sweep(
    sources: Sources | None, values: Mapping[str, object] | None, overrides: Mapping[str, Any] | None = None
) -> Sweep:
    """Read the sources, lay the overrides over each, and pair them with the parameters' values."""
    swept = _swept_values({} if values is None else values)
    if sources is None:  # the overrides state the problem, and only its name takes the default conditions
        bases: tuple[Member, ...] = (
            Member(_base(None, Problem(), overrides or {}).name, overridden({}, overrides or {})),
        )
    else:
        bases = _distinct([_base(name, source, overrides or {}) for name, source in _labelled(sources)])
    if not bases:
        raise InputError("no problem is given")
    if len(bases) * math.prod(map(len, swept.values())) > MAX_MEMBERS:
        raise InputError(f"the sweep has more than {MAX_MEMBERS:,} members, the limit; split it")
    return Sweep(bases, swept)


def plan_one(source: Source | None, values: Mapping[str, object], overrides: Mapping[str, Any]) -> Sweep:
    """Plan for one problem, which gets no file names. Without a source the overrides state it."""
    if isinstance(source, Problem):
        stated = stated_options(source)
    else:
        stated = {} if source is None else read_source(source)[1]
    return Sweep((Member("", overridden(stated, overrides)),), _swept_values(values))


def _swept_values(values: Mapping[str, object]) -> dict[str, list[str]]:
    if not isinstance(values, Mapping):
        raise InputError('a sweep maps each parameter to its values, as in {"beta": ["1/2", "3/4"]}')
    ProblemParameters(dict.fromkeys(values, 0))  # refuses what cannot be a parameter's name
    swept = {
        name: list(dict.fromkeys(v for text in as_texts(values[name], name) for v in spelt_out(text, name)))
        for name in sorted(values)
    }
    for name, texts in swept.items():
        if not texts:
            raise InputError(f"the sweep gives {name} no values")
        for before, text in itertools.pairwise(texts):
            if re.fullmatch("-?[0-9]+,0[0-9]+", f"{before},{text}"):
                raise InputError(
                    f"{name}: {before:.20},{text:.20} could be one number or two; write a number without a "
                    "comma, or a list without leading zeros"
                )
    return swept


def _labelled(sources: Sources) -> Iterable[tuple[str | None, Source]]:
    if isinstance(sources, Mapping):
        return ((str(name), source) for name, source in sources.items())
    if isinstance(sources, str | os.PathLike) or not isinstance(sources, Iterable):
        return [(None, sources)]
    return ((None, source) for source in sources)


def _base(label: str | None, source: Source, overrides: Mapping[str, Any]) -> Member:
    name, stated = (source.name, _options_of(source)) if isinstance(source, Problem) else read_source(source)
    options = overridden(stated, overrides)
    stem = label or name
    if stem and _PLAIN_STEM.fullmatch(stem) and not overrides:
        return Member(stem, options)
    return Member(_marked(stem or "problem", options), options)


def _options_of(problem: Problem) -> dict[str, Any]:
    """With all ends regular, the conditions that were left out count too: file names depend on them."""
    return stated_options(problem) if any(equation_of(problem).open_ends) else problem.to_dict()


def _distinct(bases: list[Member]) -> tuple[Member, ...]:
    """Drop repeats, and mark the different problems that share a name."""
    unique = {(base.name.lower(), _fingerprint(base.options)): base for base in bases}
    uses = Counter(name for name, _ in unique)
    return tuple(
        base if uses[name] == 1 else Member(_marked(base.name, base.options), base.options)
        for (name, _), base in unique.items()
    )


def _member_name(stem: str, chosen: dict[str, str]) -> str:
    name = "_".join([stem, *(f"{key}={value.replace('/', 'over')}" for key, value in chosen.items())])
    plain = len(name) <= _LONGEST_NAME and not _UNSAFE.search(name)
    return name if plain and all(map(_PLAIN_VALUE.fullmatch, chosen.values())) else _marked(name, chosen)


def _marked(name: str, identity: object) -> str:
    """Return a safe likeness of the name, with a fingerprint of what the likeness may not tell apart."""
    if isinstance(identity, dict):  # file names outlive releases, and this option is in every problem file
        identity = {key: value for key, value in identity.items() if (key, value) != ("notation", EITHER)}
    likeness = _UNSAFE.sub("-", name).strip(".-")[:_LONGEST_NAME] or "problem"
    return f"{likeness}-{_fingerprint([name, identity])}"


def _fingerprint(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=str).encode()).hexdigest()[:12]
