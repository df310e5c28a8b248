"""The displayed orders, and images of them for the spin server.

An image copies nothing. An order's entry is never changed, only replaced, and says after which
image it was written. While images are wanted, the latest one collects the entries that are
replaced. An image is then the entries older than itself, whether still current or collected since.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from heapq import merge
from itertools import count

# Place in time priority, images taken before it was written, id, symbol, is a buy, size, price,
# attribution. A plain tuple, because there may be a million.
Entry = tuple[int, int, int, str, bool, int, int, str | None]


@dataclass(slots=True)
class BookImage:
    number: int
    order_count: int
    replaced: list[Entry] = field(default_factory=list)
    following: "BookImage | None" = None


class DisplayedOrders:
    def __init__(self) -> None:
        self._entries: dict[int, Entry] = {}  # in time priority
        self._places = count()
        self._images_taken = 0
        self._latest: BookImage | None = None

    def add(
        self, order_id: int, symbol: str, is_buy: bool, size: int, price: int, mpid: str | None
    ) -> None:
        place, written = next(self._places), self._images_taken
        self._entries[order_id] = (place, written, order_id, symbol, is_buy, size, price, mpid)

    def remove(self, order_id: int) -> Entry:
        entry = self._entries.pop(order_id)
        if self._latest:
            self._collect(entry)
        return entry

    def size(self, order_id: int) -> int:
        return self._entries[order_id][5]

    def change(self, order_id: int, size: int, price: int | None = None) -> None:
        """The order keeps its place, unless no shares are left."""
        if not size:
            self.remove(order_id)
            return
        entry = place, _, _, symbol, is_buy, _, old_price, mpid = self._entries[order_id]
        self._collect(entry)
        written, price = self._images_taken, price or old_price
        self._entries[order_id] = (place, written, order_id, symbol, is_buy, size, price, mpid)

    def requeue(self, order_id: int, size: int, price: int) -> None:
        _, _, _, symbol, is_buy, _, _, mpid = self.remove(order_id)
        self.add(order_id, symbol, is_buy, size, price, mpid)

    def clear(self) -> None:
        if self._latest:
            self._latest.replaced.extend(self._entries.values())
        self._entries = {}

    def _collect(self, entry: Entry) -> None:
        if self._latest and entry[1] < self._images_taken:
            self._latest.replaced.append(entry)

    def take_image(self) -> BookImage:
        self._images_taken += 1
        image = BookImage(self._images_taken, len(self._entries))
        if self._latest:
            self._latest.following = image
        self._latest = image
        return image

    def forget_images(self) -> None:
        self._latest = None

    def entries_of(self, image: BookImage) -> Iterator[Entry]:
        """In time priority. The book may go on changing while they are read."""
        replaced: list[Entry] = []
        later: BookImage | None = image
        while later:
            replaced += [entry for entry in later.replaced if entry[1] < image.number]
            later = later.following
        current = filter(lambda entry: entry[1] < image.number, list(self._entries.values()))
        return merge(current, sorted(replaced))
