"""Where the feeds go, and who may use their recovery servers."""

import re
from dataclasses import dataclass, field

Address = tuple[str, int]


class FeedError(Exception):
    """A setting or request that the feeds cannot serve. Its text is one line for the user."""


@dataclass(frozen=True, slots=True)
class Login:
    sub_id: str
    user: str
    password: str = field(repr=False)


@dataclass(frozen=True, slots=True)
class FeedSettings:
    """The ports are TCP, where 0 lets the system pick. The addresses are UDP destinations."""

    host: str = "127.0.0.1"
    pitch_port: int = 0
    tape_port: int = 0
    gap_port: int = 0
    spin_port: int = 0
    pitch: tuple[Address, ...] = ()
    tape: tuple[Address, ...] = ()
    gap: tuple[Address, ...] = ()
    interface: str | None = None
    ttl: int = 1
    logins: tuple[Login, ...] = ()  # with none, any login is accepted


def parse_address(text: str) -> Address:
    match = re.fullmatch(r"([\w.-]+):([0-9]{1,5})", text.strip(), re.ASCII)
    if not match or not 0 < int(match[2]) < 65_536:
        raise ValueError(f"{text!r} is not an IPv4 ADDRESS:PORT, such as 127.0.0.1:30401")
    return match[1], int(match[2])


def parse_login(text: str) -> Login:
    match = re.fullmatch(r"([!-9;-~]{1,4}):([!-9;-~]{1,4}):([!-~]{0,10})", text)
    if not match:
        raise ValueError("a feed login is SUBID:USER:PASSWORD, of at most 4, 4 and 10 characters")
    return Login(match[1], match[2], match[3])
