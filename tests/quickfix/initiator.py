"""Builds and drives a real QuickFIX initiator, on the configuration and dictionary that we ship."""

import fcntl
import hashlib
import queue
import re
import subprocess
import threading
from pathlib import Path

ROOT = Path(__file__).parents[2]
SOURCE = Path(__file__).with_suffix(".cpp")
PATIENCE_SECONDS = 30


def build(require):
    """The program's path. It is compiled once for each version of its source."""
    require("g++")
    require("libquickfix-dev", Path("/usr/include/quickfix/Session.h").exists())
    folder = ROOT / "build" / "quickfix"
    folder.mkdir(parents=True, exist_ok=True)
    program = folder / hashlib.sha256(SOURCE.read_bytes()).hexdigest()[:16]
    with (folder / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not program.exists():
            # QuickFIX 1.15's headers have exception specifications, which C++17 dropped.
            flags = ["-std=c++14", "-w", "-lquickfix", "-pthread"]
            subprocess.run(["g++", SOURCE, "-o", folder / "partial", *flags], check=True)
            (folder / "partial").rename(program)
    return program


class Initiator:
    """It logs on at once and after every lost link, and keeps its sequence numbers.

    `settings` override those of config/quickfix-client.cfg: `HeartBtInt=1, SenderCompID="DROP1"`.
    An event is a word of initiator.cpp and a message, which is a dictionary by tag.
    """

    def __init__(self, program, folder, port, **settings):
        settings = {
            "SocketConnectPort": port,
            "ResetOnLogon": "N",
            "DataDictionary": ROOT / "config" / "EDGX-FIX42.xml",
            **settings,
        }
        text = (ROOT / "config" / "quickfix-client.cfg").read_text()
        for key, value in settings.items():
            text = re.sub(rf"(?m)^{key}=.*\n", "", text)
            text = text.replace("[DEFAULT]\n", f"[DEFAULT]\n{key}={value}\n")
        folder.mkdir(exist_ok=True)
        (folder / "client.cfg").write_text(text)
        self.history = []  # every event so far, taken or not
        self.events = queue.SimpleQueue()
        self._process = subprocess.Popen(
            [program, "client.cfg"],
            cwd=folder,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            encoding="latin-1",
        )
        self._reader = threading.Thread(target=self._read)
        self._reader.start()

    def _read(self):
        for line in self._process.stdout:
            word, _, text = line.rstrip("\n").partition(" ")
            message = {int(tag): value for tag, value in re.findall(r"(\d+)=([^|]*)", text)}
            self.history.append((word, message))
            self.events.put((word, message))

    def tell(self, line):
        """`35=D|11=a|...`, `logout` or `logon`."""
        print(line, file=self._process.stdin, flush=True)

    def wait_for(self, wanted):
        """The message of the next event with this word. Events before it are dropped."""
        while True:
            word, message = self.events.get(timeout=PATIENCE_SECONDS)
            if word == wanted:
                return message

    def rejects(self):
        """What it has said against our messages."""
        return [sent for word, sent in self.history if word == "sent" and sent[35] in ("3", "j")]

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self._process.kill()
        self._reader.join()
        self._process.communicate()
