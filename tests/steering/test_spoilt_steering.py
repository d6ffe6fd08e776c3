"""Whatever a steering function returns, the result is a right ball or an error.

Each function is spoilt on the first case that reaches it, and with MPSL_FULL_TABLES=1 on all that do.
"""

import os
import signal
import time
from functools import partial

import pytest
from flint import arb

from mpsl.shooting.counting import partition
from tests.steering import cases, galerkin_cases
from tests.steering.spoiling import SPOILS, pass_results_through, spoilt, steering_functions

pytestmark = [pytest.mark.slow, pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")]

FUNCTIONS = steering_functions()
RIGHT, WRONG, NO_RESULT = 10, 11, 12


def outcome(case, seconds):
    """Run the case in a process of its own, since a search that is misled may never end."""
    if not (child := os.fork()):
        status = NO_RESULT
        try:
            signal.setitimer(signal.ITIMER_PROF, 0.05 + 2 * seconds)
            status = RIGHT if case() else WRONG
        finally:
            os._exit(status)
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    return status if status in (RIGHT, WRONG) else NO_RESULT


@pytest.fixture(scope="module")
def reaching():
    """For each function, the cases in which it returns, with the seconds that they take."""
    found, seen = {name: [] for name in FUNCTIONS}, set()
    with pytest.MonkeyPatch.context() as patch:
        for name, place in FUNCTIONS.items():
            pass_results_through(lambda value, name=name: seen.add(name) or value, *place, patch)
        for case in (*cases.CASES, *galerkin_cases.CASES):
            start = time.process_time()
            assert case(), case.__name__
            while seen:
                found[seen.pop()].append((case, time.process_time() - start))
    return found


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_spoilt_function_gives_no_wrong_result(name, reaching):
    assert reaching[name], "add a case that reaches this function"
    tried = reaching[name] if os.environ.get("MPSL_FULL_TABLES") else reaching[name][:1]
    for spoil in SPOILS:
        with pytest.MonkeyPatch.context() as patch:
            pass_results_through(partial(spoilt, spoil=spoil), *FUNCTIONS[name], patch)
            for case, seconds in tried:
                assert outcome(case, seconds) != WRONG, f"{spoil} in {case.__name__}"


def test_a_lost_well_would_be_seen(monkeypatch):
    wells = {"q": "1e6*(abs(x)-1)^2+50*sign(x)", "interval": "-2,2"}
    lowest = partial(cases.levels, wells, lambda _: arb(950), (1,))
    assert outcome(lowest, 10) == RIGHT
    pass_results_through(lambda parts: parts[-1:], partition, "_parts", monkeypatch)
    assert outcome(lowest, 10) == WRONG
