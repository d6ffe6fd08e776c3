import time

import pytest

import mpsl
from mpsl.output import progress


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr(progress, "_SECONDS_BEFORE_SHOWING", 0.001)
    monkeypatch.setattr(progress, "_SECONDS_BETWEEN_REDRAWS", 0.001)


def wait_for(text, capsys):
    for _ in range(3000):
        if text in capsys.readouterr().err:
            return True
        time.sleep(0.01)
    return False


def test_nothing_is_shown_unless_asked(capsys):
    assert list(progress.track(range(3), "work")) == [0, 1, 2]
    assert capsys.readouterr().err == ""


def test_a_bar_appears_during_one_long_step_and_goes_after_an_interrupt(capsys):
    with pytest.raises(KeyboardInterrupt), mpsl.show_progress():
        for _ in progress.track(range(2), "work"):
            assert wait_for("0/2", capsys)
            raise KeyboardInterrupt
    assert capsys.readouterr().err.endswith(" \r")
