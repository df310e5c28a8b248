"""A network that misbehaves on request."""

from typing import Final

KINDS: Final = ("drop", "duplicate", "reorder")


class Faults:
    """How many live packets each kind has yet to strike. A packet is struck by one at most."""

    def __init__(self) -> None:
        self._counts: dict[str, int] = {}
        self._held: list[bytes] = []

    def __bool__(self) -> bool:
        return bool(self._counts or self._held)

    def set(self, kind: str, count: int) -> None:
        self._counts[kind] = count
        if not count:
            del self._counts[kind]

    def apply(self, packets: list[bytes]) -> list[bytes]:
        """A reordered packet waits for the next one that is sent, and follows it."""
        sent: list[bytes] = []
        for packet in packets:
            if self._strikes("drop"):
                continue
            if self._strikes("duplicate"):
                sent.append(packet)
            elif not self._held and self._strikes("reorder"):
                self._held.append(packet)
                continue
            sent += [packet, *self.release()]
        return sent

    def release(self) -> list[bytes]:
        held, self._held = self._held, []
        return held

    def _strikes(self, kind: str) -> bool:
        if kind not in self._counts:
            return False
        self.set(kind, self._counts[kind] - 1)
        return True
