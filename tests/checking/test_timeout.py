"""With a timeout, a solver may hang, crash or start processes, and may be any kind of function."""

import ctypes
import faulthandler
import math
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
from decimal import Decimal

import pytest
from flint import arb

import mpsl
from tests.commands import finish

pytestmark = [pytest.mark.slow, pytest.mark.skipif(sys.platform != "linux", reason="needs fork and libc")]

START = """
import ctypes, multiprocessing, os, signal, subprocess, threading, time, mpsl
signal.signal(signal.SIGINT, signal.default_int_handler)
multiprocessing.set_start_method({method!r})
"""


@pytest.fixture
def forking(monkeypatch):
    for module in ("worker", "timed"):
        monkeypatch.setattr(f"mpsl.workers.{module}.start_method", lambda: "fork")


def outcomes(solvers, timeout):
    """Run each solver on a string of its own, whose eigenvalues are k², in one scorecard."""
    strings = {name: mpsl.Problem(interval=(i, f"{i}+pi")) for i, name in enumerate(solvers)}
    listed = list(solvers.values())
    card = mpsl.scorecard(lambda problem, k: listed[int(problem.a)](k), strings, "1-2", timeout=timeout)
    assert not multiprocessing.active_children()
    return card, {score.problem: score for score in card.scores}


def squares(k):
    return [i * i for i in k]


def script(folder, method, body):
    (folder / "gate.py").write_text(START.format(method=method) + body)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([sys.executable, folder / "gate.py"], start_new_session=True, **pipes)


def test_a_solver_that_is_stuck_is_killed(forking):
    def in_c_with_the_lock(k):
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        ctypes.PyDLL(None).sleep(600)

    solvers = {"in C": in_c_with_the_lock, "lazy": lambda k: (time.sleep(600) for _ in k), "after": squares}
    card, scores = outcomes(solvers, timeout=0.5)
    assert [score.status for score in card.scores] == ["timeout", "timeout", "passed"]
    assert not card and scores["in C"].seconds == 0.5 and "no answer within 0.5 s" in card.render()


def test_a_late_answer_is_a_timeout(forking):
    card, _ = outcomes({"late": lambda k: time.sleep(0.05) or squares(k)}, timeout=0.01)
    assert card.scores[0].status == "timeout"


def test_a_crash_costs_only_its_own_problem(forking):
    def segfault(k):
        faulthandler.disable()
        os.kill(os.getpid(), signal.SIGSEGV)

    def leaves_a_child(k):
        return time.sleep(600) if os.fork() == 0 else os._exit(3)

    solvers = {"segfault": segfault, "stop": lambda k: os._exit(0), "child": leaves_a_child, "after": squares}
    card, scores = outcomes(solvers, timeout=math.inf)
    assert [score.status for score in card.scores] == ["error", "error", "error", "passed"]
    assert "SIGSEGV" in scores["segfault"].note and "exit status 0" in scores["stop"].note
    assert "exit status 3" in scores["child"].note


def test_a_timeout_changes_no_verdict(forking):
    lock = threading.Lock()  # which no pickle can hold

    def with_a_pool(k):
        with lock, multiprocessing.get_context("fork").Pool(1) as pool:
            return pool.apply(squares, [k])

    def declines(k):
        raise NotImplementedError("no")

    solvers = {
        "pool": with_a_pool,
        "balls": lambda k: [arb(i * i) for i in k],
        "decimals": lambda k: (Decimal(i * i) for i in k),
        "wrong": lambda k: [1, math.nan],
        "declines": declines,
        "exits": lambda k: sys.exit(2),
        "nonsense": lambda k: lock,
    }
    here, there = (outcomes(solvers, timeout)[0].scores for timeout in (None, 60))
    assert [(s.status, s.rows, s.note) for s in there] == [(s.status, s.rows, s.note) for s in here]
    assert [s.status for s in there] == [*["passed"] * 3, "failed", "declined", "error", "error"]


def test_a_daemon_process_is_told_why_it_gets_no_timeout(monkeypatch):
    monkeypatch.setattr(multiprocessing.current_process(), "daemon", True)
    with pytest.raises(mpsl.InputError, match="may not start"):
        outcomes({"quick": squares}, timeout=1)


def test_the_clock_leaves_out_the_start(forking, monkeypatch):
    approx = mpsl.Problem.approx
    monkeypatch.setattr(mpsl.Problem, "approx", lambda problem: time.sleep(0.8) or approx(problem))
    assert outcomes({"quick": squares}, timeout=0.5)[0]


@pytest.mark.parametrize("method", ["spawn", "forkserver"])
def test_a_closure_of_an_unguarded_script_reaches_a_fresh_process(tmp_path, method):
    body = """
def power(n):
    return lambda problem, k: print("solving") or [i**n for i in k]
print(mpsl.scorecard(power(2), "klotter", timeout=60).scores[0].status, flush=True)
lock = threading.Lock()
try:
    mpsl.scorecard(lambda problem, k: lock, "klotter", timeout=60)
except mpsl.InputError as error:
    print(error)
"""
    status, out, err = finish(script(tmp_path, method, body))
    assert (status, err) == (0, "") and out.startswith("solving\npassed\na timeout needs") and "lock" in out


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT], ids=["kill", "ctrl-c"])
def test_nothing_outlives_the_caller(tmp_path, how):
    body = """
def stuck(problem, k):
    subprocess.Popen(["sleep", "600"])
    print("stuck", flush=True)
    ctypes.PyDLL(None).sleep(600)
try:
    mpsl.scorecard(stuck, "klotter", timeout=600)
except KeyboardInterrupt:
    pass
"""
    process = script(tmp_path, "fork", body)
    assert process.stdout.readline() == "stuck\n"
    os.killpg(process.pid, how)
    # `finish` returns only when every process that holds the output has ended.
    assert finish(process) == (-how if how == signal.SIGKILL else 0, "", "")
