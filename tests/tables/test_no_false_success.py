"""Exit 0 is true, and nothing waits for ever."""

import json
import os
import subprocess
import sys
import threading
from types import SimpleNamespace

import dask
import pytest
from distributed import LocalCluster

import mpsl
from mpsl.output import files
from mpsl.sweeps.members import Member
from mpsl.tables.folder import Folder, Request
from mpsl.workers import cluster, processes
from tests.commands import finish, run, start
from tests.reference import DATA

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX limits and fork")


@pytest.mark.slow
def test_false_marks_at_an_edge_are_found(tmp_path):
    assert [finding.k for finding in mpsl.verify(DATA / "false_window.json").findings] == [2, 3]
    window = mpsl.solve(mpsl.Problem(interval="0,pi"), between="2,16", digits=10)
    assert mpsl.verify(window)
    for row, mark, dropped in ((0, "lower", ""), (2, "lower", ""), (2, "upper", "between")):
        document = window.to_dict()
        document["eigenvalues"][row]["at_edge"] = mark
        document.pop(dropped, None)
        (tmp_path / "t.json").write_text(json.dumps(document))
        assert run("verify", tmp_path).status == 1


@pytest.mark.slow
@posix_only
def test_unbuffered_output_that_is_cut_short_is_an_error(tmp_path):
    before = "import resource, sys; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))"
    before += "; sys.dont_write_bytecode = True"
    with open(tmp_path / "f", "w") as file:
        process = start(
            "solve", "-k", "1-9", before=before, stdout=file, env=os.environ | {"PYTHONUNBUFFERED": "1"}
        )
        status, _, err = finish(process)
    assert status == 2 and "standard output" in err


MEMBER = Member("t", {"interval": "0,pi"})


def folder_and_files(path, digits, overwrite, export="csv"):
    request = Request.checked(1, digits, 1, export)
    return Folder(path, request, overwrite), request.compute(MEMBER)


def is_one_run(path):
    return (path / "t.csv").read_text() == mpsl.load_table(path / "t.json").render("csv")


@pytest.mark.slow
@pytest.mark.parametrize("overwrite", [False, True])
def test_two_runs_at_once_never_mix(tmp_path, overwrite):
    for attempt in range(20):
        (path := tmp_path / str(attempt)).mkdir()
        runs, stored = [folder_and_files(path, digits, overwrite) for digits in (5, 9)], []

        def store(folder, content, stored=stored):
            try:
                stored.append(folder.store(MEMBER, content))
            except mpsl.InputError as error:
                assert "--overwrite" in str(error)

        threads = [threading.Thread(target=store, args=one) for one in runs]
        for step in (threading.Thread.start, threading.Thread.join):
            list(map(step, threads))
        assert len(stored) == 1 + overwrite and is_one_run(path) and len(os.listdir(path)) == 2


def test_a_name_that_is_taken_at_the_last_moment_is_not_replaced(tmp_path):
    (tmp_path / "f").write_text("theirs")
    with pytest.raises(mpsl.InputError, match="cannot write"):
        files.write_atomically(tmp_path / "f", "mine", replace=False)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["theirs"]


def test_an_export_follows_its_table(tmp_path):
    for digits, export in ((5, "csv"), (9, None)):
        folder, content = folder_and_files(tmp_path, digits, True, export)
        folder.store(MEMBER, content)
    assert is_one_run(tmp_path) and mpsl.load_table(tmp_path / "t.json").digits == 9
    (tmp_path / "t.json").unlink()
    folder, content = folder_and_files(tmp_path, 7, False)
    with pytest.raises(mpsl.InputError, match=r"t\.csv exists"):
        folder.store(MEMBER, content)
    assert os.listdir(tmp_path) == ["t.csv"]


@pytest.mark.slow
@posix_only
def test_a_fork_beside_flints_threads_does_not_hang(tmp_path):
    script = "import sys, flint, mpsl; flint.ctx.threads = 2; flint.arb_mat(99, 99) * flint.arb_mat(99, 99)\n"
    script += "assert mpsl.write_tables(['klotter', 'mathieu'], sys.argv[1], 1, 5, jobs=2)\n"
    script += "assert flint.ctx.threads == 2"
    assert subprocess.run([sys.executable, "-c", script, tmp_path], timeout=60).returncode == 0


def test_one_wait_takes_no_more_handles_than_windows_allows(monkeypatch):
    def wait(connections, timeout):
        assert len(connections) <= 63 and timeout is not None
        return [c for c in connections if c == 150]

    monkeypatch.setattr(processes, "wait", wait)
    assert processes._first_to_finish([SimpleNamespace(connection=i) for i in range(200)]).connection == 150


def test_a_forbidden_folder_is_tried_once(tmp_path, monkeypatch):
    tries = []

    def refuse(*arguments, **_):
        tries.append(arguments)
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(os, "open", refuse)
    with pytest.raises(mpsl.InputError, match="cannot write in the folder"):
        files.make_folder(tmp_path)
    assert len(tries) == 1 and ".mpsl-" in str(tries[0][0])


def local_cluster(workers):
    quiet = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    settings = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": quiet}
    return LocalCluster(n_workers=workers, threads_per_worker=1, **settings)


@pytest.mark.slow
def test_a_scheduler_that_dies_ends_the_run(tmp_path, monkeypatch):
    submit = cluster._Submitter.submit
    with dask.config.set({"distributed.comm.timeouts.connect": "1s"}), local_cluster(0) as local:

        def submit_and_die(self, *arguments):
            pending = submit(self, *arguments)
            local.sync(local.scheduler.close)
            return pending

        monkeypatch.setattr(cluster._Submitter, "submit", submit_and_die)
        status, _, err = run(
            "table", "klotter", "-k", "1", "--scheduler", local.scheduler_address, "--out", tmp_path
        )
    assert status == 3 and ("scheduler is gone" in err or "lost it" in err) and not os.listdir(tmp_path)


@pytest.mark.slow
def test_a_worker_with_another_mpsl_or_none_is_named(tmp_path, monkeypatch):
    with local_cluster(1) as local, local.get_client() as client:
        arguments = "table", "klotter", "-k", "1", "--scheduler", local.scheduler_address, "--out", tmp_path
        monkeypatch.setattr(cluster, "__version__", "0.1")
        assert "not 0.1; install the same" in run(*arguments).err
        client.run(lambda: __import__("sys").modules.update({"mpsl.workers.cluster": None}))
        status, _, err = run(*arguments)
    assert status == 2 and "a worker lacks" in err


def test_another_dask_is_named():
    def report(version):
        return {"packages": {"python": "3.11.7.final.0", "distributed": version}}

    versions = {
        "client": report("2025.1"),
        "scheduler": report("2025.1"),
        "workers": {"tcp://w": report("2024.1")},
    }
    with pytest.raises(mpsl.InputError, match=r"tcp://w has Python 3\.11 and distributed 2024\.1"):
        cluster._check_versions(versions)
