"""Named arrays come back as they were saved, from every kind of source."""

import io
import json

import numpy as np
import pytest
import scipy.io
import scipy.sparse

from mpsl import InputError
from mpsl.checking.layouts.source import read_source
from mpsl.number_files.arrays import read_arrays
from mpsl.number_files.decoding import StandardInput

ARRAYS = {"A": np.array([[1.5, 2.0], [0.0, 4.25]]), "moments": np.array([0.1, 0.2, 0.3])}


def folder(path):
    path.mkdir()
    for name, array in ARRAYS.items():
        np.savetxt(path / f"{name}.csv", array, delimiter=",", header=name)


def npz(path):
    with open(path, "wb") as file:
        np.savez_compressed(file, **ARRAYS)


@pytest.mark.parametrize(
    "save",
    [
        folder,
        npz,
        lambda path: scipy.io.savemat(path, ARRAYS | {"A": scipy.sparse.csc_matrix(ARRAYS["A"])}),
        lambda path: scipy.io.savemat(path, {"all": ARRAYS}, do_compression=True),
        lambda path: path.write_text(json.dumps({name: x.tolist() for name, x in ARRAYS.items()})),
    ],
)
def test_every_source(tmp_path, save):
    save(path := tmp_path / "mine.mat")
    found = {name: np.array(x, dtype=float).squeeze().tolist() for name, x in read_arrays(path).items()}
    assert found == {name: x.tolist() for name, x in ARRAYS.items()}
    assert list(read_arrays(path, ["A"])) == ["A"]


def test_a_table_on_standard_input_is_left_for_the_other_reader(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(b"1.5\n2.5\n")))
    path = StandardInput("-")
    assert read_arrays(path) is None and len(read_source(path, None).rows) == 2


def test_a_variable_is_measured_before_it_is_unpacked(tmp_path, monkeypatch):
    scipy.io.savemat(path := tmp_path / "v.mat", {"a": 1, "s": {"A": np.zeros(1000)}}, do_compression=True)
    monkeypatch.setattr("mpsl.number_files.matlab._MOST_BYTES", 1000)
    with pytest.raises(InputError, match="bytes in 's'"):
        read_arrays(path)
