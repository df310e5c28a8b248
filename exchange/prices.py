"""Prices are integers of $0.0001.

Inside the book a price is *signed*: as it is for a buy, negated for a sell. On either side a
greater signed price is then the more aggressive, and one code path serves both.
"""

import re
from functools import lru_cache
from typing import Final

DOLLAR: Final = 10_000
CENT: Final = 100
MAX_PRICE: Final = 1_000_000 * DOLLAR - CENT
ROUND_LOT: Final = 100
MAX_ORDER_SIZE: Final = 999_999

# As a signed bound: beyond every real price. Negated: short of every real price.
UNBOUNDED: Final = 1 << 50

# Equal prices as one object, and not one for each of a million resting orders.
shared: Final = lru_cache(maxsize=16_384)(int)

_DECIMAL = re.compile(r"(-?)([0-9]{0,20})(?:\.([0-9]*))?")


def parse_price(text: str) -> int:
    """Read decimal dollars exactly. Raises ValueError for anything finer than $0.0001."""
    match = _DECIMAL.fullmatch(text)
    if not match or not (match[2] or match[3]):
        raise ValueError(f"{text!r} is not a price")
    decimals = (match[3] or "").rstrip("0")
    if len(decimals) > 4:
        raise ValueError(f"{text} is finer than $0.0001")
    price = int(match[2] or 0) * DOLLAR + int(decimals.ljust(4, "0"))
    return -price if match[1] else price


def format_price(price: int) -> str:
    """Write dollars with two to four decimals."""
    dollars, fraction = divmod(abs(price), DOLLAR)
    decimals = f"{fraction:04}".rstrip("0").ljust(2, "0")
    return f"{'-' if price < 0 else ''}{dollars}.{decimals}"


def is_on_tick(price: int) -> bool:
    """Rule 11.6(i): whole cents from $1.00, and $0.0001 below."""
    return price % CENT == 0 or -DOLLAR < price < DOLLAR


def round_back(signed: int) -> int:
    """The most aggressive tick that is not beyond this price."""
    return signed if -DOLLAR < signed < DOLLAR else signed - signed % CENT


def round_forward(signed: int) -> int:
    return -round_back(-signed)


def tick_back(signed: int) -> int:
    """The next tick that is less aggressive."""
    return round_back(signed - 1)


def tick_forward(signed: int) -> int:
    return round_forward(signed + 1)
