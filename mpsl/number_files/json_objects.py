"""JSON objects, read so that no member is lost."""

from collections import Counter
from typing import Any

from mpsl.errors import InputError


def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    # Readers differ on which of two equal keys counts, so one could be verified and the other used.
    members = dict(pairs)
    if len(members) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise InputError(f"the key {key!r:.40} stands twice in one object")
    return members
