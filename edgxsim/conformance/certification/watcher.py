"""Watch the client's session through the control API, and hold it to a plan's statements."""

import time
from collections import deque
from collections.abc import Callable
from typing import Any, Final

from edgxsim.conformance.actor import check_none_waiting, is_passed_over, nothing_came
from edgxsim.conformance.api import escape
from edgxsim.conformance.conversation import Direction
from edgxsim.conformance.errors import CheckError
from edgxsim.conformance.matching import Variables, check_message
from edgxsim.conformance.message import (
    HEARTBEAT,
    LOGON,
    RESEND_REQUEST,
    SEQUENCE_RESET,
    TEST_REQUEST,
    Fields,
    Message,
)
from edgxsim.conformance.recorded import read_recorded
from edgxsim.conformance.script.fields import lacking
from edgxsim.conformance.stage import Stage

_POLL_SECONDS: Final = 0.02
_ROUND_TRIP_SECONDS: Final = 10
_HOUSEKEEPING: Final = (LOGON, RESEND_REQUEST, SEQUENCE_RESET)
# What FIX takes a field to mean when it is left out: PossDup, Day, GapFill, ResetSeqNum.
_UNSTATED: Final = ((43, "N"), (59, "0"), (123, "N"), (141, "N"))


class Watcher:
    def __init__(self, stage: Stage, session: str, timeout_seconds: float) -> None:
        self.session = session
        self.path = f"/sessions/{escape(session)}"
        self._stage = stage
        self._timeout_seconds = timeout_seconds
        self._last_number = -1
        self._sent: deque[Message] = deque()
        self._got: deque[Message] = deque()
        self._logon: Message | None = None
        self._round_trip_ids: set[str | None] = set()
        self._awaits_test_request = False
        self._answers_test_requests = True

    def state(self) -> Any:
        return self._stage.api.get(self.path)

    def forget(self) -> None:
        """What was said until now is no part of the next step."""
        self._read()
        self._sent.clear()
        self._got.clear()
        self._stage.conversation.clear()

    def expect_sent(self, message_type: str, fields: Fields, variables: Variables) -> None:
        self._expect(self._sent, "sent", message_type, fields, variables)

    def expect_got(self, message_type: str, fields: Fields, variables: Variables) -> None:
        self._expect(self._got, "got", message_type, fields, variables)

    def expect_logon(self, fields: Fields, variables: Variables) -> None:
        """A client that is logged on already is judged by the Logon that it sent then."""
        if not self._wait(lambda state: state["state"] == "active", self._timeout_seconds):
            cause = f" in {self._timeout_seconds:g} s; the venue's log tells why it refuses a Logon"
            raise CheckError(f"{self.session} did not log on{cause}")
        if self._logon:
            self._check("sent another Logon", LOGON, fields, self._logon, variables)

    def expect_disconnect(self) -> None:
        def has_left(state: Any) -> bool:
            return not state["connected"] or any(each.type == LOGON for each in self._sent)

        if not self._wait(has_left, self._timeout_seconds):
            raise CheckError(f"{self.session} is still connected")

    def round_trip(self) -> None:
        """An engine answers in order, so its answer to a TestRequest follows all its reactions.

        A client that gives none fails the step on test requests, and is not asked again.
        """
        if not self._answers_test_requests or self.state()["state"] != "active":
            return
        self._read()
        self._awaits_test_request = True
        fault = {"target": self.session, "kind": "test-request"}
        self._stage.api.request("POST", "/faults", fault)
        self._answers_test_requests = self._wait(
            lambda state: not self._round_trip_ids or not state["connected"],
            min(self._timeout_seconds, _ROUND_TRIP_SECONDS),
        )
        self._awaits_test_request = False
        self._round_trip_ids.clear()

    def check_nothing_more_sent(self) -> None:
        self._read()
        unasked = (each for each in self._sent if not _is_routine(each, "", ()))
        check_none_waiting(f"{self.session} sent {{}} that the step did not ask for", unasked)

    def _expect(
        self,
        queue: deque[Message],
        verb: str,
        message_type: str,
        fields: Fields,
        variables: Variables,
    ) -> None:
        def has_next() -> bool:
            while queue and _is_routine(queue[0], message_type, fields):
                queue.popleft()
            return bool(queue)

        seconds = self._timeout_seconds
        if message_type == HEARTBEAT and 112 not in {tag for tag, value in fields if value != "-"}:
            seconds += self.state()["heartbeat_interval"] or 0
        self._wait(lambda state: has_next() or not state["connected"], seconds)
        if not queue:
            state = self.state()
            ending = state["last_disconnect"] if not state["connected"] else None
            cause = f"and is disconnected: {ending['text']}" if ending else f"in {seconds:g} s"
            raise nothing_came(f"{self.session} {verb} nothing {cause}", message_type, fields)
        self._check(f"{verb} another message", message_type, fields, queue.popleft(), variables)

    def _check(
        self,
        summary: str,
        message_type: str,
        fields: Fields,
        message: Message,
        variables: Variables,
    ) -> None:
        asked = {tag for tag, value in fields if value != "-"}
        unstated = tuple(field for field in lacking(_UNSTATED, message.fields) if field[0] in asked)
        stated = Message(message.type, message.fields + unstated)
        check_message(f"{self.session} {summary}", message_type, fields, stated, variables)

    def _wait(self, is_done: Callable[[Any], bool], seconds: float) -> bool:
        deadline = time.monotonic() + seconds
        while True:
            overdue = time.monotonic() > deadline
            state = self.state()  # first, so that the messages are never older than it
            self._read()
            if (done := is_done(state)) or overdue:
                return done
            time.sleep(_POLL_SECONDS)

    def _read(self) -> None:
        for each in read_recorded(self._stage.api, self.session, self._last_number):
            self._last_number, message = each.number, each.message
            from_client = each.entry.direction is Direction.TO_VENUE
            if self._awaits_test_request and message.type == TEST_REQUEST and not from_client:
                self._round_trip_ids.add(message.get(112))
            elif message.type == HEARTBEAT and message.get(112) in self._round_trip_ids:
                self._round_trip_ids.clear()
            else:
                (self._sent if from_client else self._got).append(message)
                self._stage.conversation.append(each.entry)
                if from_client and message.type == LOGON:
                    self._logon = message


def _is_routine(message: Message, wanted_type: str, wanted: Fields) -> bool:
    """Recovery and what it repeats count, like heartbeats, only when they are asked for."""
    if message.get(43) == "Y" and (43, "Y") in wanted:
        return False
    if message.type == wanted_type and message.type in _HOUSEKEEPING:
        return False
    return (
        message.get(43) == "Y"
        or message.type in _HOUSEKEEPING
        or is_passed_over(message, wanted_type, wanted)
    )
