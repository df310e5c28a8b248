"""Moves an order from place to place: onto the book, off it, and out of the market."""

from exchange.events import Cancelled
from exchange.reasons import Note, Reason
from exchange.rules import display
from exchange.state.market import Market
from exchange.state.order import BOOK, DONE, INCOMING, Order, Place, Prices
from exchange.state.ranking import DISPLAYED


def put_on_book(order: Order, prices: Prices) -> None:
    """At the back of its queue. The caller publishes it."""
    order.ranked, order.display, order.reach, tier, order.ceiling, order.slid, _ = prices
    order.place = BOOK
    order.side.add(order, tier)
    handling = order.handling
    unsettled = order.ranked != order.limit or order.display not in (None, order.ranked)
    floats = bool(handling.peg) or (unsettled and _can_still_move(order))
    is_simple = tier == DISPLAYED and order.reach == order.ranked and not order.odd_lot
    if floats or handling.reroutes or not is_simple:
        order.side.watchlist.add(order)
        _watch(order, floats)


def _can_still_move(order: Order) -> bool:
    return not order.ranked == order.display == order.ceiling or order.short


def _watch(order: Order, floats: bool) -> None:
    book = order.book
    if floats:
        order.side.watchlist.floating[order] = None
    if not book.watched:
        book.priced_for = None
    order.watched = True
    book.watched += 1


def set_aside(market: Market, order: Order, place: Place, note: Note) -> None:
    """Have a lifted order wait off the book."""
    display.withdraw(market, order)
    order.place, order.iso, order.reserve = place, False, 0
    order.book.off_book[order] = None
    if place is Place.UNPRICED:
        _watch(order, floats=True)
    elif place is Place.STOPPED and order.stop is not None:
        order.side.stops.add((order.stop, order.id, order))
    market.note(order, note)


def take_off(order: Order) -> None:
    """Out of whatever holds it. Its display stands until the caller publishes or withdraws it."""
    place, side = order.place, order.side
    if place is BOOK:
        side.remove(order)
    elif place is not INCOMING:
        del order.book.off_book[order]
        if place is Place.STOPPED and order.stop is not None:
            side.stops.remove((order.stop, order.id, order))
        order.book.resting_away.pop(order, None)
    if order.watched:
        order.watched = False
        order.book.watched -= 1
        side.watchlist.floating.pop(order, None)
        if place is BOOK:
            side.watchlist.remove(order)
    order.place = INCOMING


def lift(order: Order) -> None:
    """Make it an incoming order again, which is no part of EDGX's quote."""
    take_off(order)
    display.leave_quote(order)


def reduce(market: Market, order: Order, shares: int) -> None:
    """Take shares from an order that keeps its place, from its reserve first."""
    order.leaves -= shares
    if order.place is BOOK:
        order.side.shrink_reserve(order, shares)
        display.publish(market, order, kept_priority=True)
        if order.watched:
            order.book.uncrossed_for = None
    elif order.reserve:
        order.reserve = max(0, order.reserve - shares)


def finish(market: Market, order: Order) -> None:
    take_off(order)
    order.place, order.trip = DONE, None
    market.ledger.retire(order)


def cancel(market: Market, order: Order, reason: Reason, request_id: str | None = None) -> None:
    finish(market, order)
    order.leaves, order.cancelled = 0, True
    market.events.append(Cancelled(*market.about(order), reason, request_id))
    display.withdraw(market, order)
