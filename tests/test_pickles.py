"""Pickles of the release still load, and new ones name nothing that could move."""

import io
import json
import pickle
import subprocess
import sys
from pathlib import Path

import pytest

import mpsl
from mpsl import pickles

FROZEN = Path(__file__).with_name("frozen_pickles")
CONTENTS = json.loads((FROZEN / "contents.json").read_text())
SECOND = json.loads((FROZEN / "second_release" / "contents.json").read_text())
KINDS = sorted(path.stem for path in FROZEN.glob("*.pickle"))


def frozen(kind):
    if kind == "write_tables" and sys.platform == "win32":
        pytest.skip("it holds a PosixPath")
    return pickle.loads((FROZEN / f"{kind}.pickle").read_bytes())


def contents(result):
    return json.loads(json.dumps(result.to_dict())) if hasattr(result, "to_dict") else repr(result)


@pytest.mark.parametrize("kind", CONTENTS)
def test_a_released_pickle_opens_whole(kind):
    result = frozen(kind)
    assert contents(result) == CONTENTS[kind]
    assert not hasattr(result, "render") or result.render("latex")


@pytest.mark.parametrize("kind", SECOND)
def test_a_pickle_of_the_second_release_opens_whole(kind):
    result = frozen(f"second_release/{kind}")
    assert contents(result) == SECOND[kind] and result.render("text")


def test_released_pickles_still_compute():
    assert str(frozen("eigenfunction")("1/2")) == "0.660297015158"
    z = frozen("galerkin_eigenfunction")
    assert (str(z("1/2")), str(z.flux("1/2"))) == ("0.6634519198", "0.3069150036")
    assert frozen("galerkin_matrices").N == 3
    assert frozen("catalogue")["mathieu"].replace(set={"r": 1}) == frozen("problem")
    assert frozen("problem").name == "mathieu"


@pytest.mark.slow
def test_a_released_pickle_needs_no_import_first():
    script = "import pickle, sys; print(len(pickle.load(open(sys.argv[1], 'rb')).columns))"
    run = subprocess.run([sys.executable, "-c", script, FROZEN / "check.pickle"], capture_output=True)
    assert run.stdout.split() == [b"1"], run.stderr


@pytest.mark.slow
@pytest.mark.parametrize("protocol", [0, pickle.HIGHEST_PROTOCOL])
@pytest.mark.parametrize("kind", KINDS)
def test_a_new_pickle_names_only_what_never_moves(kind, protocol):
    class Strict(pickle.Unpickler):
        def find_class(self, module, name):
            assert module in ("mpsl.pickles", "mpsl.errors") or not module.startswith(("mpsl", "flint"))
            return super().find_class(module, name)

    result = frozen(kind)
    copy = Strict(io.BytesIO(pickle.dumps(result, protocol))).load()
    assert type(copy) is type(result) and contents(copy) == contents(result)


def test_a_kind_from_a_later_release_is_named():
    with pytest.raises(AttributeError, match="no 'Novelty'; a newer one"):
        pickles.blank("Novelty")
    assert isinstance(pickles.blank("Spectrum"), mpsl.Spectrum)
