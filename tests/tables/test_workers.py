"""Processes, threads and Dask give the same bytes, and survive kills."""

import multiprocessing
import os
import signal
import socket
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest

import mpsl
from mpsl.workers.executors import map_on_executor
from mpsl.workers.processes import map_in_processes
from tests.commands import finish, run, start

pytestmark = pytest.mark.slow

PROBLEM = mpsl.Problem(q="c/sqrt(1-x)", set={"c": 1})
SWEEP = ["--q", PROBLEM.q, "--set", "c=1,2,3,4", "-k", "1-3", "--digits", "20"]
LONG_SWEEP = ["mathieu", "--set", "r=" + ",".join(map(str, range(30))), "-k", "1", "--digits", "10"]
SPAWN = "import multiprocessing; multiprocessing.set_start_method('spawn')"

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")


def contents(folder):
    return [path.read_bytes() for path in sorted(folder.iterdir())]


def sweep(out, digits=20, **settings):
    return mpsl.write_tables(PROBLEM, out, "1-3", digits, sweep={"c": [1, 2, 3, 4]}, **settings)


@pytest.fixture(scope="module")
def serial(tmp_path_factory):
    folder = tmp_path_factory.mktemp("serial")
    assert len(sweep(folder).paths) == 4
    return contents(folder)


@pytest.mark.parametrize("before", ["", SPAWN], ids=["default", "spawn"])
def test_jobs_give_the_same_bytes(tmp_path, serial, before):
    status, _, err = finish(start("table", *SWEEP, "--jobs", "2", "--out", tmp_path, before=before))
    assert (status, err) == (0, "")
    assert contents(tmp_path) == serial


def test_a_process_executor_gives_the_same_bytes(tmp_path, serial):
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as executor:
        assert sweep(tmp_path, executor=executor)
    assert contents(tmp_path) == serial


def test_threads_give_the_same_bytes_beside_work_at_another_precision(tmp_path, serial):
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as executor:
            other = executor.submit(sweep, tmp_path / "other", 5)
            assert sweep(tmp_path / "these", executor=executor) and other.result()
    finally:
        sys.setswitchinterval(interval)
    assert contents(tmp_path / "these") == serial


def test_a_dask_cluster_gives_the_same_bytes(tmp_path, serial):
    from distributed import LocalCluster

    # Even without a dashboard, the scheduler serves HTTP; keep that on loopback and a free port.
    quiet = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(
        host="127.0.0.1", n_workers=1, threads_per_worker=2, dashboard_address=None, scheduler_kwargs=quiet
    ) as cluster:
        on_cluster = ["--scheduler", cluster.scheduler_address, "--out", tmp_path / "address"]
        status, _, err = run("table", *SWEEP, "--set", "c=1/0", *on_cluster)
        with cluster.get_client() as client:
            assert sweep(tmp_path / "client", executor=client)
        assert cluster.scheduler.n_tasks == 5 + 4
    assert status == 2 and "c=1over0" in err
    assert contents(tmp_path / "address") == contents(tmp_path / "client") == serial


def test_an_absent_scheduler_is_a_clear_error(tmp_path, monkeypatch):
    monkeypatch.setattr("mpsl.workers.cluster._SECONDS_TO_CONNECT", 0.2)
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{not_listening.getsockname()[1]}"
        status, _, err = run("table", *SWEEP, "--scheduler", address, "--out", tmp_path)
        assert status == 2 and f"cannot reach a Dask scheduler at {address}" in err
        monkeypatch.setitem(sys.modules, "distributed", None)
        status, _, err = run("table", *SWEEP, "--scheduler", address, "--out", tmp_path)
        assert status == 2 and "pip install distributed" in err


def test_a_malformed_address_is_refused_in_one_line(tmp_path):
    status, _, err = finish(start("table", *SWEEP, "--scheduler", "no port", "--out", tmp_path))
    assert status == 2 and err.count("\n") == 1 and "missing port" in err


def test_a_closed_executor_fails_each_member(tmp_path):
    with ThreadPoolExecutor(1) as executor:
        pass
    with pytest.warns(RuntimeWarning, match="4 of 4 tables failed.*executor lost it"):
        sweep(tmp_path, executor=executor)


def square_or_die(number):
    return os._exit(7) if number in (2, 3) else number**2


def test_a_dead_worker_fails_only_its_own_task():
    answers = dict(map_in_processes(square_or_die, range(7), 2))
    for lost in (answers.pop(2), answers.pop(3)):
        assert isinstance(lost, mpsl.CertificationError) and "exit status 7" in str(lost)
    assert answers == {0: 0, 1: 1, 4: 16, 5: 25, 6: 36}
    assert not multiprocessing.active_children()


def test_tasks_are_drawn_only_as_answers_are_taken():
    for mapped, window in (
        (lambda tasks, executor: map_in_processes(abs, tasks, 2), 3),
        (lambda tasks, executor: map_on_executor(abs, tasks, executor, 2), 64),
    ):
        tasks = iter(range(10_000))
        with ThreadPoolExecutor(2) as executor:
            answers = mapped(tasks, executor)
            next(answers)
            answers.close()
        assert next(tasks) <= window


def started_long_sweep(folder, **settings):
    process = start("table", *LONG_SWEEP, "--jobs", "2", "--out", folder, start_new_session=True, **settings)
    while process.poll() is None and not list(folder.glob("*.json")):
        time.sleep(0.002)
    return process


@posix_only
def test_a_killed_sweep_leaves_no_worker_and_resumes(tmp_path):
    killed, whole = tmp_path / "killed", tmp_path / "whole"
    process = started_long_sweep(killed)
    process.kill()
    assert finish(process).status == -signal.SIGKILL
    finished = len(list(killed.glob("*.json")))
    assert 0 < finished < 30
    (killed / ".mpsl-0123.partial").write_text('{"format"')  # as a kill in the middle of a write leaves it
    assert f"{30 - finished} written, {finished} kept" in run("table", *LONG_SWEEP, "--out", killed).out
    assert run("table", *LONG_SWEEP, "--out", whole).status == 0
    assert contents(killed) == contents(whole)


@posix_only
@pytest.mark.parametrize("method", ["", SPAWN], ids=["default", "spawn"])
def test_ctrl_c_stops_the_command_and_its_workers_quietly(tmp_path, method):
    # A shell starts a background job with the signal ignored, and the tests may be one.
    before = f"import signal; signal.signal(signal.SIGINT, signal.default_int_handler); {method}"
    process = started_long_sweep(tmp_path, before=before)
    os.killpg(process.pid, signal.SIGINT)
    assert finish(process) == (130, "", "Interrupted.\n")
    assert all(len(mpsl.load_table(path)) == 1 for path in tmp_path.iterdir())


@posix_only
def test_a_write_that_the_system_cuts_short_leaves_no_file(tmp_path):
    before = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))"
    before += "; import sys; sys.dont_write_bytecode = True"
    status, _, err = finish(start("table", *SWEEP, "--out", tmp_path, before=before))
    assert status == 2 and "cannot write" in err
    assert not list(tmp_path.iterdir())
