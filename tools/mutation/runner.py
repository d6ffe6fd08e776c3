"""A pytest plugin that tries each mutant, in a process of its own, on the tests that reach it."""

import ast
import builtins
import gc
import multiprocessing
import signal
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any

import pytest
from _pytest.runner import runtestprotocol

from mpsl.arithmetic.interval import Interval
from mutation.mutants import DROP, HALVE, HIT, Mutant, wrapped

NOT_REACHED = "no test reaches it"
SURVIVED = "every test passes"


class Runner:
    """`survivors` says what became of each mutant that no test noticed, within `seconds` of tests."""

    def __init__(self, mutants: list[Mutant], seconds: float, on_outcome: Callable[[], object]) -> None:
        self.mutants, self.seconds, self.on_outcome = mutants, seconds, on_outcome
        self.survivors: dict[Mutant, str] = {}

    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        self._tests = session.items
        self._functions = defaultdict(list)
        for function in (one for one in gc.get_objects() if isinstance(one, FunctionType)):
            self._functions[function.__code__.co_filename].append(function)
        reaching = _in_child(self._survey)
        if reaching is None:
            pytest.exit("a test ended its process", 2)
        for mutant in self.mutants:
            tests = reaching.get((mutant.path, mutant.place))
            if not tests:
                self.survivors[mutant] = NOT_REACHED
            elif _in_child(self._survives, mutant, tests):
                self.survivors[mutant] = SURVIVED
            self.on_outcome()
        return True

    def _survey(self) -> dict[Any, list[tuple[float, int]]]:
        """Return the seconds and the number of each test that evaluates a place."""
        places = list(dict.fromkeys((mutant.path, mutant.place) for mutant in self.mutants))
        hits: set[int] = set()
        setattr(builtins, HIT, lambda value, number: hits.add(number) or value)
        for path in {path for path, _ in places}:
            self._install(path, {place: (HIT, i) for i, (own, place) in enumerate(places) if own == path})
        reaching = defaultdict(list)
        for number, test in enumerate(self._tests):
            start = time.process_time()
            if not _passes(test):
                print(f"{test.nodeid} fails without a mutant, and is left out")
                hits.clear()
            while hits:
                reaching[places[hits.pop()]].append((time.process_time() - start, number))
        return reaching

    def _survives(self, mutant: Mutant, tests: list[tuple[float, int]]) -> bool:
        setattr(builtins, HALVE, lambda value, _: _halved(value))
        setattr(builtins, DROP, lambda value, _: _dropped(value))
        self._install(mutant.path, {mutant.place: (mutant.change, 0)})
        spent = 0.0
        for seconds, number in sorted(tests, key=lambda test: self._priority(mutant, *test)):
            signal.setitimer(signal.ITIMER_PROF, 5 + 10 * seconds)  # a test that hangs has failed
            if not _passes(self._tests[number]):
                return False
            if (spent := spent + seconds) > self.seconds:
                break
        return True

    def _priority(self, mutant: Mutant, seconds: float, number: int) -> tuple[bool, float]:
        """Tests that import the mutant's own file come first, and the quick ones before the slow."""
        module = self._tests[number].module
        homes = {
            getattr(member, "__module__", None) or getattr(member, "__name__", "")
            for member in vars(module).values()
        }
        own = ".".join(mutant.path.with_suffix("").parts[-2:])
        return not any(home.endswith(own) for home in homes), seconds

    def _install(self, path: Path, calls: dict[Any, tuple[str, int]]) -> None:
        """Change the code of the loaded functions, which all their importers and decorators share."""
        tree = wrapped(ast.parse(path.read_text(encoding="utf-8")), calls)
        codes = {(c.co_qualname, c.co_firstlineno): c for c in _codes_in(compile(tree, str(path), "exec"))}
        for function in self._functions[str(path)]:
            old = function.__code__
            function.__code__ = codes.get((old.co_qualname, old.co_firstlineno), old)


def _halved(value: Any) -> Any:
    if isinstance(value, Interval):
        return Interval(value.lower / 2, value.upper / 2)
    return value // 2 if isinstance(value, int) else value / 2


def _dropped(value: Any) -> Any:
    return Interval(0) if isinstance(value, Interval) else value * 0


def _codes_in(code: CodeType) -> Iterator[CodeType]:
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from [inner] if inner.co_name != "<lambda>" else []
            yield from _codes_in(inner)


def _passes(test: pytest.Item) -> bool:
    return not any(report.failed for report in runtestprotocol(test, log=False))


def _in_child(function: Callable[..., Any], *arguments: Any) -> Any:
    """Return the result from a forked process, or None if that dies."""
    context = multiprocessing.get_context("fork")
    near, far = context.Pipe(duplex=False)
    child = context.Process(target=lambda: far.send(function(*arguments)))
    with near, far:
        child.start()
        far.close()
        try:
            return near.recv()
        except EOFError:
            return None
        finally:
            child.join()
