"""Who may use the control API, and how much they may send it.

A web page that its reader happens to visit can make the browser send requests to 127.0.0.1. Those
give themselves away by their Origin, by a Host that is the page's own DNS name, or by a content
type other than JSON, which a page may not send to another site unasked.
"""

import asyncio
import hmac
import json
from collections.abc import Iterable
from ipaddress import ip_address
from typing import Final
from urllib.parse import urlsplit

from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from edgxsim.control.console.routes import FILES as CONSOLE_FILES

MAX_BODY_BYTES: Final = 256 * 1024
BODY_TIMEOUT_S: Final = 10
PATHS_WITHOUT_TOKEN: Final = frozenset(("/health", *CONSOLE_FILES))

# Nobody can own a name under these in the public DNS.
_PRIVATE_SUFFIXES: Final = (".localhost", ".local", ".internal")


def problem(status: int, text: str) -> Response:
    headers = {"WWW-Authenticate": "Bearer"} if status == 401 else None
    return Response(json.dumps({"error": text}), status, headers, "application/json")


class _RefusalError(Exception):
    def __init__(self, status: int, text: str) -> None:
        self.response = problem(status, text)


class Guard:
    def __init__(self, app: ASGIApp, token: str | None, allowed_hosts: Iterable[str]) -> None:
        self._app = app
        self._token = token.encode() if token else None
        self._allowed_hosts = {name.lower() for name in allowed_hosts}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        headers = {name: value.decode("latin-1") for name, value in scope["headers"]}
        try:
            self._check_sender(headers)
            if scope["path"] not in PATHS_WITHOUT_TOKEN:
                self._check_token(headers)
            unread: list[Message] = [
                {"type": "http.request", "body": await _read_body(headers, receive)}
            ]
        except _RefusalError as refusal:
            await refusal.response(scope, receive, send)
            return

        async def receive_again() -> Message:
            return unread.pop() if unread else await receive()

        try:
            await self._app(scope, receive_again, send)
        except Exception as error:
            # The application has answered 500. Whoever runs the loop decides what it means.
            context = {"message": "the control API failed", "exception": error}
            asyncio.get_running_loop().call_exception_handler(context)

    def _check_sender(self, headers: dict[bytes, str]) -> None:
        host = headers.get(b"host", "localhost").lower()
        if not self._is_our_name(host):
            text = f"Host {host[:80]!r} is not this venue's; if it is, start it with --allow-host"
            raise _RefusalError(403, text)
        origin = headers.get(b"origin")
        if origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}"):
            raise _RefusalError(403, f"Origin {origin[:80]!r} is a foreign web page")

    def _is_our_name(self, host: str) -> bool:
        try:
            name = urlsplit(f"//{host}").hostname or ""
            # A name without a dot is localhost, an IPv6 address, or a container's.
            if "." in name and not name.endswith(_PRIVATE_SUFFIXES):
                return name in self._allowed_hosts or bool(ip_address(name))
        except ValueError:
            return False
        return True

    def _check_token(self, headers: dict[bytes, str]) -> None:
        if self._token is None:
            return
        scheme, _, given = headers.get(b"authorization", "").partition(" ")
        matches = hmac.compare_digest(given.strip().encode("latin-1"), self._token)
        if not matches or scheme.lower() != "bearer":
            raise _RefusalError(401, "send the venue's token, as Authorization: Bearer TOKEN")


async def _read_body(headers: dict[bytes, str], receive: Receive) -> bytes:
    too_large = f"a request's body may have up to {MAX_BODY_BYTES:,} bytes"
    length = int(headers.get(b"content-length", 0))
    if length > MAX_BODY_BYTES:
        raise _RefusalError(413, too_large)
    if not length and b"transfer-encoding" not in headers:
        return b""
    body = bytearray()
    try:
        async with asyncio.timeout(BODY_TIMEOUT_S):
            while True:
                message = await receive()
                if message["type"] != "http.request":
                    raise _RefusalError(400, "the connection closed before the body's end")
                body += message.get("body", b"")
                if len(body) > MAX_BODY_BYTES:
                    raise _RefusalError(413, too_large)
                if not message.get("more_body"):
                    break
    except TimeoutError:
        raise _RefusalError(408, f"the body did not arrive in {BODY_TIMEOUT_S} s") from None
    content_type = headers.get(b"content-type", "").partition(";")[0].strip().lower()
    if body and content_type != "application/json":
        raise _RefusalError(415, "send the body with Content-Type: application/json")
    return bytes(body)
