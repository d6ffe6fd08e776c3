"""The benchmark's comparison with another checkout, on made-up times."""

from pathlib import Path

import pytest
from benchmarks import child, compare
from benchmarks.rows import ROWS


@pytest.mark.parametrize(
    ("here", "there", "verdict"),
    [
        ([1, 1], [2, 2], "| 0.5 | 2 | faster |"),
        ([2, 2, 1.05], [1, 1, 1], "| 1.05 | 3 | the same |"),
        ([2] * 5, [1] * 5, "| 2 | 5 | **slower** |"),
        ([1], [], "fails there: no such option"),
        ([1], [1], "**fails here**: no such option"),
    ],
)
def test_a_row_is_slower_only_if_its_best_turn_is(monkeypatch, capsys, here, there, verdict):
    def measured(quantity, number, checkout=None):
        if times := there if checkout else here:
            return times.pop(0)
        raise child.WorkFailed("no such option")

    monkeypatch.setattr(compare, "measured", measured)
    assert compare.print_comparison({1: ROWS[0]}, Path("old")) == ("**" not in verdict)
    assert verdict in capsys.readouterr().out


@pytest.mark.slow
def test_the_other_side_runs_the_mpsl_of_its_checkout(tmp_path):
    (tmp_path / "mpsl").mkdir()
    (tmp_path / "mpsl" / "__init__.py").write_text("raise ImportError('the other one')")
    with pytest.raises(child.WorkFailed, match="the other one"):
        child.measured("cpu", 1, tmp_path)
