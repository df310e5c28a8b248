"""The pytest plugin. Every pytest run loads it, so it imports nothing more until it is used."""

from collections.abc import Generator, Iterator
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from edgxsim import Venue


@pytest.fixture(scope="session")
def edgx_venue() -> Iterator["Venue"]:
    """The venue behind `edgx`: one for each xdist worker. Override it to give it options."""
    from edgxsim import Venue

    with Venue.start() as venue:
        yield venue


@pytest.fixture
def edgx(edgx_venue: "Venue") -> "Venue":
    """An EDGX venue, reset for this test: empty books, no session connected, numbers from 1."""
    edgx_venue.reset()
    return edgx_venue


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(
    item: pytest.Item,
) -> Generator[None, pytest.TestReport, pytest.TestReport]:
    report = yield
    venue = (getattr(item, "funcargs", None) or {}).get("edgx")
    if report.failed and venue is not None:
        from edgxsim import Venue, VenueError

        if isinstance(venue, Venue):
            try:
                text = venue.conversation() or "No FIX message was sent."
            except VenueError as error:
                text = str(error)
            report.sections.append(("FIX conversation", text))
    return report
