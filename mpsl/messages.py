"""Helping an error to name its cause."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from mpsl.errors import InputError


@contextmanager
def about(subject: object) -> Iterator[None]:
    """Begin every refusal raised inside with the name of the option that caused it."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{subject}: {error}") from None
    except RecursionError:
        raise InputError(f"{subject}: the formula is nested too deeply") from None


def suggestion(word: str, known: Iterable[str]) -> str:
    """Return "; did you mean ...?" if a known name is close to the word, and "" if none is."""
    from difflib import get_close_matches

    close = get_close_matches(word[:100], sorted(known), n=1)
    return f"; did you mean {close[0]}?" if close else ""
