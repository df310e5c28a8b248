"""An order's history in words: each step with its prices, its reason and its rule."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Final, NamedTuple

from edgxsim import history
from edgxsim.control.views import BestPrices, best_prices, dollars
from edgxsim.days import format_time
from exchange import events
from exchange.commands import NewOrder
from exchange.events import Liquidity
from exchange.ids import format_execution_id
from exchange.prices import format_price
from exchange.reasons import Note, Reason

_FILLS: Final = {
    Liquidity.ADDED: Note("adding liquidity", "11.10(a)"),
    Liquidity.REMOVED: Note("removing liquidity", "11.10(a)"),
    Liquidity.ROUTED: Note("after routing", "11.11"),
    Liquidity.OPENING: Note("in the opening match", "11.7"),
}


@dataclass
class Step:
    """The order as the step left it. Only an order on the book has prices."""

    time: str
    event: str
    nbbo: BestPrices
    leaves: int
    display_price: str | None
    ranked_price: str | None
    discretion_price: str | None
    reason: str
    code: str | None
    rule: str


class _Prices(NamedTuple):
    display: int | None = None
    ranked: int | None = None
    discretion: int | None = None


def tell(life: Iterable[history.Step | events.Rejected]) -> list[Step]:
    steps = []
    leaves, prices = 0, _Prices()
    for event in life:
        if isinstance(event, events.OrderEvent):
            leaves, prices = event.leaves, _prices_after(event, prices)
        name, why = _explain(event)
        steps.append(
            Step(
                time=format_time(event.time_ns),
                event=name,
                nbbo=best_prices(event.nbbo),
                leaves=leaves,
                display_price=dollars(prices.display),
                ranked_price=dollars(prices.ranked),
                discretion_price=dollars(prices.discretion),
                reason=why.text,
                code=why.code.value if isinstance(why, Reason) else None,
                rule=why.rule,
            )
        )
    return steps


def _prices_after(event: events.OrderEvent, before: _Prices) -> _Prices:
    match event:
        case events.Accepted() | events.Priced():
            return _Prices(event.display, event.ranked, event.discretion)
        case events.Noted() | events.Replaced(kept_priority=False):
            return _Prices()
    return before if event.leaves else _Prices()


def _explain(event: history.Step | events.Rejected) -> tuple[str, Note | Reason]:
    match event:
        case events.Accepted():
            return "accepted", event.note or Note(_describe(event.terms), "11.8")
        case events.Priced():
            return "re-priced" if event.repriced else "priced", event.note
        case events.Noted():
            return "noted", event.note
        case events.Filled():
            how, rule = _FILLS[event.liquidity]
            trade = format_execution_id(event.execution_id)
            text = f"{event.size} at {format_price(event.price)} on {event.market}, {how}"
            return "filled", Note(f"{text}, as trade {trade}", rule)
        case events.Cancelled():
            return "cancelled", event.reason
        case events.Replaced():
            priority = "kept" if event.kept_priority else "lost"
            text = f"{event.previous_id} became {event.terms.client_order_id}"
            return "replaced", Note(
                f"{text}: {_describe(event.terms)}; time priority {priority}", "11.9(a)(4)"
            )
        case events.Decremented():
            return "decremented", event.reason
        case events.Refilled():
            return "refilled", Note(f"{event.size} shares displayed from the reserve", "11.6(m)")
        case events.FillBroken():
            return "broken" if event.corrected_price is None else "corrected", event.note
        case events.CancelRejected():
            return f"{'replace' if event.is_replace else 'cancel'} rejected", event.reason
        case events.Rejected():
            return "rejected", event.reason
    raise TypeError(f"{type(event).__name__} is no step in an order's life")


def _describe(terms: NewOrder) -> str:
    instructions = terms.instructions
    kind = instructions.peg or instructions.order_type
    price = "" if terms.price is None else f" at {format_price(terms.price)}"
    return (
        f"{terms.side} {terms.quantity} {terms.symbol}, {kind}{price}, {instructions.time_in_force}"
    )
