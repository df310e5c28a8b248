"""Order and execution ids: integers on the feeds, and the same numbers in base 36 elsewhere."""

from functools import lru_cache
from typing import Final

ORDER_ID_WIDTH: Final = 12
EXECUTION_ID_WIDTH: Final = 9
FIRST_ORDER_ID: Final = int("100000000001", 36)
ROUTED_EXECUTION_BASE: Final = int("R00000000", 36)

_DIGITS: Final = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"
_PAIRS: Final = [high + low for high in _DIGITS for low in _DIGITS]


@lru_cache(maxsize=4096)
def _digits(number: int, width: int) -> str:
    text = ""
    while number:
        number, digit = divmod(number, 36)
        text = _DIGITS[digit] + text
    return text.rjust(width, "0")


def format_order_id(order_id: int) -> str:
    return _digits(order_id // 1296, ORDER_ID_WIDTH - 2) + _PAIRS[order_id % 1296]


def format_execution_id(execution_id: int) -> str:
    return _digits(execution_id // 1296, EXECUTION_ID_WIDTH - 2) + _PAIRS[execution_id % 1296]


def parse_id(text: str) -> int | None:
    """Read an id in base 36, or return None if the text cannot be one."""
    if text.isascii() and text.isalnum() and len(text) <= ORDER_ID_WIDTH:
        return int(text, 36)
    return None
