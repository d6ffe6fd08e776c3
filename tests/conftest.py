"""What the markers of the tests do."""

import pytest
from flint import ctx


@pytest.fixture(autouse=True)
def marked_precision(request):
    """Run a test that is marked `bits(n)` at that working precision."""
    marker = request.node.get_closest_marker("bits")
    if marker is None:
        yield
        return
    with ctx.workprec(*marker.args):
        yield
