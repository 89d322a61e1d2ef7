"""A release's routes, fields, events, console addresses, commands, flags and variables are still there."""

from pathlib import Path

import pytest

from tests.compatibility.surface import surface
from tests.support.environment import ROOT

RELEASES = sorted(Path(__file__).parent.glob("*/surface.txt"))


@pytest.mark.parametrize("released", RELEASES, ids=lambda path: path.parent.name)
def test_nothing_that_was_released_is_gone(released):
    present, gone = surface(ROOT), []
    for line in released.read_text().splitlines():
        subject, _, names = line.partition(":")
        if subject not in present:
            gone.append(subject)
        else:
            gone += [f"{subject}: {name}" for name in names.split() if name not in present[subject]]
    assert not gone, "\n".join(["These were released, so they must keep working:", *gone])
