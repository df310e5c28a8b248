"""Turns a client's application messages into the exchange's commands."""

import re
from collections.abc import Callable
from typing import Any, Final

from exchange.commands import (
    CancelOrder,
    Command,
    NewOrder,
    RefuseOrder,
    ReplaceOrder,
    RequestStatus,
)
from exchange.hours import SECOND_NS
from exchange.ids import parse_id
from exchange.reasons import Code, Reason
from exchange.terms import Side
from gateway.codes import ORDER_TYPES, SIDES
from gateway.host import Host
from gateway.instructions import Echo, UnfitError, read_echo, read_price, read_shares, read_stated
from gateway.parser import Message, Values, join, without_secrets
from gateway.session import Session
from gateway.settings import Role

# A client's text is cut to this before the exchange, which remembers it, gets it.
LONGEST_NAME: Final = 64
_MAX_ECHOES: Final = 4_096
_NO_SUCH_ORDER: Final = -1
_SHORT_SIDES: Final = (Side.SELL_SHORT, Side.SELL_SHORT_EXEMPT)
_is_client_order_id: Final = re.compile(r"[^\x00-\x1f\x7f-\xff,;|]{1,20}").fullmatch

_BAD_ID: Final = (
    "ClOrdID(11) must be 1 to 20 printable ASCII characters, without comma, semicolon or pipe"
)
_NO_SIDE: Final = "Side(54) must be 1, 2, 5 or 6"
_NO_LOCATE: Final = "a short sale with LocateReqd(114)=Y is refused; locate the shares first"
# Refusals that do not follow from the message alone, by the names that the journal has for them.
_REFUSALS: Final = {
    "fault": Reason(Code.ADMIN, "rejected on purpose, by a reject fault", "11.3"),
    "rate": Reason(Code.RATE_LIMIT, "over the port's max_rate a second; slow down", "11.3"),
    "role": Reason(Code.ADMIN, "a drop-copy session may not send orders", "11.3"),
}
_ORDERS: Final = Role.ORDERS


class OrderEntry:
    def __init__(self, host: Host) -> None:
        self._host = host
        self._echoes: dict[Values, Echo] = {}
        self._translators: dict[str, Callable[[str, Message, Reason | None], Command]] = {
            "D": self._new_order,
            "F": self._cancel,
            "G": self._replace,
            "H": self._status,
        }

    def receive(self, session: Session, message: Message, number: int) -> None:
        """Journal a valid message that is next in sequence, and carry it out."""
        if (
            not message.shape.is_routine
            and message.get(97) == "Y"
            and self._has_seen(session, message)
        ):
            session.expect(number + 1)
            return
        settings, refusal = session.settings, None
        if settings.max_rate or settings.role is not _ORDERS or session.faults.reject:
            refusal = self._find_refusal(session, message.shape.type)
        if refusal or message.shape.has_secrets:
            session.record(refusal=refusal, frame=join(without_secrets(message.frame)))
        else:
            self._host.record(message.frame)
        self.carry_out(session, message, number, refusal)

    def carry_out(
        self, session: Session, message: Message, number: int, refusal: str | None
    ) -> None:
        """The part that a replay repeats."""
        session.next_in = number + 1
        translate = self._translators.get(message.shape.type)
        if translate is None:
            _reject_type(session, message, number)
            return
        session.request = message
        self._host.apply(translate(session.name, message, _REFUSALS[refusal] if refusal else None))
        session.request = None

    def _has_seen(self, session: Session, message: Message) -> bool:
        return message.shape.type in ("D", "F", "G") and self._host.has_seen(
            session.name, message[11][:LONGEST_NAME]
        )

    def _find_refusal(self, session: Session, kind: str) -> str | None:
        """Cancels always pass."""
        if kind not in ("D", "G"):
            return None
        if session.settings.role is not _ORDERS:
            return "role"
        if kind == "D" and session.faults.reject:
            session.faults.reject -= 1
            return "fault"
        if most := session.settings.max_rate:
            recent, wall_ns = session.recent_orders_ns, self._host.wall_ns
            while recent and not 0 <= wall_ns - recent[0] < SECOND_NS:
                recent.popleft()
            if len(recent) >= most:
                return "rate"
            recent.append(wall_ns)
        return None

    def _new_order(self, port: str, message: Message, refusal: Reason | None) -> Command:
        shape, values = message.shape, message.values
        name, root, suffix, side_code, quantity, price = shape.order(values)
        symbol = (f"{root}.{suffix}" if suffix else root)[:LONGEST_NAME]
        time_ns = self._host.market_ns
        if refusal is None:
            try:
                if not _is_client_order_id(name):
                    raise UnfitError(_BAD_ID)
                if quantity is None:
                    raise UnfitError("an order needs OrderQty(38)")
                echo = self._echoes.get(shape.shared(values)) or self._learn_echo(message)
                return NewOrder(
                    time_ns,
                    port,
                    name,
                    symbol,
                    _read_side(side_code, echo.needs_locate),
                    read_shares(38, quantity),
                    None if price is None else read_price(44, price),
                    echo.instructions,
                    echo,
                )
            except UnfitError as error:
                refusal = error.reason
        return RefuseOrder(time_ns, port, name[:LONGEST_NAME], symbol, refusal)

    def _learn_echo(self, message: Message) -> Echo:
        if len(self._echoes) == _MAX_ECHOES:
            self._echoes.clear()
        echo = self._echoes[message.shape.shared(message.values)] = read_echo(message)
        return echo

    def _cancel(self, port: str, message: Message, refusal: Reason | None) -> Command:
        return CancelOrder(self._host.market_ns, port, *_read_request(message, refusal))

    def _replace(self, port: str, message: Message, refusal: Reason | None) -> Command:
        command = ReplaceOrder(self._host.market_ns, port, *_read_request(message, refusal))
        command.cancel_on_reject = message.get(9619) == "Y"
        try:
            if side := message.get(54):
                _read_side(side, message.get(114) == "Y")
            if quantity := message.get(38):
                command.quantity = read_shares(38, quantity)
            if price := message.get(44):
                command.price = read_price(44, price)
            command.order_type = ORDER_TYPES.get(message.get(40) or "")
            stated = read_stated(message)
            stated.pop("order_type", None)
            command.stated = stated
        except UnfitError as error:
            command.refusal = command.refusal or error.reason
        return command

    def _status(self, port: str, message: Message, refusal: Reason | None) -> Command:
        order_id = _read_order_id(message.get(37))
        return RequestStatus(self._host.market_ns, port, message[11][:LONGEST_NAME], order_id)


def _read_side(code: str, needs_locate: bool) -> Side:
    side = SIDES.get(code)
    if side is None:
        raise UnfitError(_NO_SIDE)
    if needs_locate and side in _SHORT_SIDES:
        raise UnfitError(_NO_LOCATE)
    return side


def _read_order_id(text: str | None) -> int | None:
    if text is None or text == "NONE":
        return None
    return parse_id(text) or _NO_SUCH_ORDER


def _read_request(message: Message, refusal: Reason | None) -> tuple[Any, ...]:
    """The fields of `CancelOrder` from `request_id` on."""
    name, root, suffix, side_code, original, order_id = message.shape.request(message.values)
    side = SIDES.get(side_code)
    if not _is_client_order_id(name):
        refusal = refusal or UnfitError(_BAD_ID).reason
    elif side_code and not side:
        refusal = refusal or UnfitError(_NO_SIDE).reason
    return (
        name[:LONGEST_NAME],
        original and original[:LONGEST_NAME],
        _read_order_id(order_id) or (None if original else _NO_SUCH_ORDER),
        root and (f"{root}.{suffix}" if suffix else root)[:LONGEST_NAME],
        side,
        refusal,
    )


def _reject_type(session: Session, message: Message, number: int) -> None:
    session.rejects += 1
    session.send_report(
        "j",
        join(list(message.return_route().items())),
        f"45={number}\x01372={message.shape.type}\x01380=3\x01"
        "58=Unsupported Message Type: the venue takes D, F, G and H\x01",
    )
