"""The three ways to go wrong: a mistake in a script, a failed check, and a venue out of reach."""

from collections.abc import Sequence
from typing import NamedTuple


class ScriptError(ValueError):
    """A statement or a field that cannot be read."""


class VenueError(Exception):
    """The venue cannot be started or reached."""


class RefusedError(Exception):
    """The control API refused a call, and changed nothing."""


class Row(NamedTuple):
    """One field of a comparison. `expected` is empty where nothing was asked of the field."""

    name: str
    expected: str
    received: str
    agrees: bool = True


class CheckError(AssertionError):
    """What happened is not what was expected."""

    def __init__(self, summary: str, rows: Sequence[Row] = ()) -> None:
        super().__init__(summary)
        self.summary = summary
        self.rows = rows

    def __str__(self) -> str:
        if not self.rows:
            return printable(self.summary)
        cells = [("", "field", "expected", "received")]
        cells += [
            ("" if row.agrees else "!", row.name, printable(row.expected), printable(row.received))
            for row in self.rows
        ]
        name_width, expected_width = (max(len(cell[at]) for cell in cells) for at in (1, 2))
        table = [
            f"{mark:1} {name:{name_width}}  {expected:{expected_width}}  {received}".rstrip()
            for mark, name, expected, received in cells
        ]
        return "\n".join([printable(self.summary), *table])


def printable(text: str) -> str:
    """Spell out control characters, which could steer a terminal and are not allowed in XML."""
    if text.isprintable():
        return text
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text)
