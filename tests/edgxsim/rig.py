"""A venue in a process of its own, and a FIX client that recovers as a broker's engine would."""

import asyncio
import json
import os
import re
import subprocess
import sys
import time
from datetime import UTC, datetime
from itertools import count
from pathlib import Path

import httpx

ROOT = Path(__file__).parents[2]
SAMPLE = Path(__file__).with_name("journal-format-1")
PATIENCE_S = 30
ADMIN_TYPES = {"0", "1", "2", "3", "4", "5", "A"}
FRAME = re.compile(rb"8=FIX.*?\x0110=(\d{3})\x01", re.DOTALL)
ENVIRONMENT = {name: text for name, text in os.environ.items() if not name.startswith("EDGXSIM_")}


def command(*words):
    return [sys.executable, "-m", "edgxsim", *map(str, words)]


def edgxsim(*words):
    return subprocess.run(
        command(*words), capture_output=True, text=True, cwd=ROOT, env=ENVIRONMENT, timeout=60
    )


class Process:
    def __init__(self, folder, *options, **popen):
        ready, self._log = folder / "ready.json", folder / "log"
        ready.unlink(missing_ok=True)
        words = command("serve", "--free-ports", "--ready-file", ready, *options)
        with self._log.open("w") as log:
            self.popen = subprocess.Popen(words, stderr=log, cwd=ROOT, env=ENVIRONMENT, **popen)
        deadline = time.monotonic() + PATIENCE_S
        while not ready.exists():
            if self.popen.poll() is not None or time.monotonic() > deadline:
                self.popen.kill()
                raise AssertionError(f"the venue did not start: {self._log.read_text()}")
            time.sleep(0.01)
        self.ports = json.loads(ready.read_text())
        url = f"http://127.0.0.1:{self.ports['http']}"
        self.http = httpx.Client(base_url=url, timeout=PATIENCE_S, trust_env=False, verify=False)

    def call(self, method, path, **body):
        answer = self.http.request(method, path, json=body or None)
        assert answer.status_code == 200, answer.text
        return answer.json()

    def get(self, path):
        return self.call("GET", path)

    def log(self):
        return [json.loads(line) for line in self._log.read_text().splitlines()]

    def kill(self):
        self.http.close()
        self.popen.kill()
        self.popen.wait()


def stamp():
    return datetime.now(UTC).strftime("%Y%m%d-%H:%M:%S.%f")[:-3]


def frame(sender, number, kind, fields=""):
    body = f"35={kind}|34={number}|49={sender}|52={stamp()}|56=EDGX|{fields}".rstrip("|") + "|"
    head = f"8=FIX.4.2|9={len(body)}|{body}".replace("|", "\x01").encode("latin-1")
    return head + b"10=%03d\x01" % (sum(head) % 256)


def parse(data):
    """The sound messages in these bytes, each as a dictionary by tag."""
    return [
        {
            int(tag): text
            for tag, text in re.findall(r"(\d+)=([^\x01]*)", found[0].decode("latin-1"))
        }
        for found in FRAME.finditer(data)
        if sum(found[0][:-7]) % 256 == int(found[1])
    ]


def order(name, side, price, quantity=100, more="", symbol="ZVZZT"):
    return f"11={name}|55={symbol}|54={side}|38={quantity}|40=2|44={price}|60={stamp()}|{more}"


def as_first_sent(message):
    """What a resend must leave as it was."""
    body = {tag: text for tag, text in message.items() if tag not in (9, 10, 43, 52, 122)}
    return body | {52: message.get(122, message[52])}


class Client:
    def __init__(self, name):
        self.name = name
        self.next_in = self.next_out = 1
        self.reports = {}  # by sequence number
        self._sent = {}
        self._highest = self._taken = 0
        self._probes = count()
        self._writer = None

    async def connect(self, venue, fields=""):
        self.cut()
        self._reader, self._writer = await asyncio.open_connection("127.0.0.1", venue.ports["fix"])
        self._buffer, self._unread = b"", []
        self.send("A", f"98=0|108=0|{fields}")
        logon = await self.receive()
        assert logon[35] == "A", logon
        return self

    def cut(self):
        if self._writer:
            self._writer.transport.abort()
            self._writer = None

    def send(self, kind, fields=""):
        if kind not in ADMIN_TYPES:
            self._sent[self.next_out] = kind, f"43=Y|122={stamp()}|{fields}"
        self._writer.write(frame(self.name, self.next_out, kind, fields))
        self.next_out += 1

    async def receive(self):
        """The next message on the wire. Raises ConnectionError once there can be none."""
        while not self._unread:
            chunk = await asyncio.wait_for(self._reader.read(1 << 16), PATIENCE_S)
            if not chunk:
                raise ConnectionError("closed")
            self._buffer += chunk
            end = max((found.end() for found in FRAME.finditer(self._buffer)), default=0)
            self._unread, self._buffer = parse(self._buffer[:end]), self._buffer[end:]
        message = self._unread.pop(0)
        self._note(message)
        return message

    def _note(self, message):
        number = int(message[34])
        assert number > self._highest or message.get(43) == "Y", f"{number} was used twice"
        self._highest = max(self._highest, number)
        if message[35] not in ADMIN_TYPES:
            first = self.reports.setdefault(number, message)
            assert as_first_sent(message) == as_first_sent(first)
        if message[35] == "4":
            assert not any(number <= seen < int(message[36]) for seen in self.reports)
        if message[35] == "4" and number <= self.next_in:
            self.next_in = max(self.next_in, int(message[36]))
        elif number == self.next_in:
            self.next_in += 1
        if message[35] == "2":
            for again in range(int(message[7]), self.next_out):
                gap_fill = "4", f"43=Y|122={stamp()}|123=Y|36={again + 1}"
                self._writer.write(frame(self.name, again, *self._sent.get(again, gap_fill)))

    async def settle(self):
        """Close the gaps both ways, and return the reports that are new since the last call."""
        while True:
            probe = str(next(self._probes))
            self.send("1", f"112={probe}")
            while (message := await self.receive()).get(112) != probe and message[35] != "2":
                pass
            if message[35] == "2":
                continue
            if self.next_in > self._highest:
                break
            self.send("2", f"7={self.next_in}|16=0")
            while self.next_in <= self._highest:
                await self.receive()
        fresh = [self.reports[number] for number in sorted(self.reports) if number > self._taken]
        self._taken = self._highest
        return fresh

    async def enter(self, *terms, **more):
        self.send("D", order(*terms, **more))
        return await self.settle()

    async def resend_all(self):
        """Have everything sent again, which `_note` holds to what came before."""
        self.next_in = 1
        await self.settle()
