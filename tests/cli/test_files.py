"""Atomic writes, and saving figures."""

import os
import sys

import pytest

from mpsl import InputError
from mpsl.output.files import write_atomically
from mpsl.output.plot import new_figure, plain_text, save_figure
from tests.commands import run


def test_an_interrupted_write_leaves_the_old_file_alone(tmp_path, monkeypatch):
    def interrupt(descriptor):
        raise KeyboardInterrupt

    write_atomically(tmp_path / "file", "old λ\n")
    monkeypatch.setattr(os, "fsync", interrupt)
    with pytest.raises(KeyboardInterrupt):
        write_atomically(tmp_path / "file", "new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == ["old λ\n".encode()]


@pytest.mark.slow
def test_a_users_label_stays_text(tmp_path):
    figure, [axes] = new_figure()
    axes.plot([0, 1], label=plain_text("_$\\nonsense$\n漢"))
    assert len(axes.legend().get_texts()) == 1
    save_figure(figure, tmp_path / "plot.PNG")
    assert (tmp_path / "plot.PNG").read_bytes().startswith(b"\x89PNG")


def test_a_plot_cannot_replace_a_folder(tmp_path):
    (tmp_path / "plot.png").mkdir()
    with pytest.raises(InputError, match="is a folder"):
        save_figure(new_figure()[0], tmp_path / "plot.png")


def test_a_missing_plot_extra_is_reported_before_any_result(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    status, out, err = run("eigenfunction", "--plot", tmp_path / "y.png")
    assert (status, out) == (2, "")
    assert "pip install matplotlib" in err
