"""A client's view of FIX, independent of the gateway's: simplefix, and the shipped dictionary."""

import re
from datetime import UTC, datetime
from pathlib import Path
from xml.etree import ElementTree

from simplefix import FixMessage, FixParser

ROOT = Path(__file__).parents[2]
_DICTIONARY = ElementTree.parse(ROOT / "config" / "EDGX-FIX42.xml").getroot()
_NUMBERS = {field.get("name"): int(field.get("number")) for field in _DICTIONARY.find("fields")}
_DECIMAL = r"-?(\d+\.?\d*|\.\d+)"
_FORMATS = {
    **dict.fromkeys(("AMT", "PRICE", "PRICEOFFSET", "QTY"), _DECIMAL),
    "BOOLEAN": "[YN]",
    "CHAR": "(?s:.)",
    "INT": r"-?\d+",
    "UTCTIMESTAMP": r"\d{8}-\d\d:\d\d:\d\d\.\d{3}",
}


def _value_pattern(field):
    if one := "|".join(re.escape(value.get("enum")) for value in field):
        return f"({one})( ({one}))*" if field.get("type") == "MULTIPLEVALUESTRING" else one
    return _FORMATS.get(field.get("type"), "(?s:.+)")


def _tags(element):
    """Each with whether it is required."""
    parts = list(element.iter())[1:]
    return {_NUMBERS[part.get("name")]: part.get("required") == "Y" for part in parts}


_PATTERNS = {
    int(f.get("number")): re.compile(_value_pattern(f)) for f in _DICTIONARY.find("fields")
}
_HEADER, _TRAILER = _tags(_DICTIONARY.find("header")), _tags(_DICTIONARY.find("trailer"))
_BODIES = {message.get("msgtype"): _tags(message) for message in _DICTIONARY.find("messages")}


def check_against_dictionary(pairs):
    tags, values = [tag for tag, _ in pairs], dict(pairs)
    allowed = _HEADER | _BODIES[values[35]] | _TRAILER
    assert tags[:3] == [8, 9, 35] and tags[-1] == 10 and len(tags) == len(values), pairs
    assert tags == sorted(tags, key=lambda tag: tag not in _HEADER), pairs
    assert {tag for tag, required in allowed.items() if required} <= values.keys(), pairs
    for tag, value in pairs:
        assert tag in allowed and _PATTERNS[tag].fullmatch(value), (tag, pairs)


def stamp(time_ns):
    return datetime.fromtimestamp(time_ns // 10**6 / 1000, UTC).strftime("%Y%m%d-%H:%M:%S.%f")[:-3]


def pairs_of(text):
    """`11=a 54=1`, or with | between fields whose values hold spaces."""
    words = text.strip("|").split("|") if "|" in text else text.split()
    return [(int(tag), value) for tag, _, value in (word.partition("=") for word in words)]


def frame_of(pairs, version="FIX.4.2"):
    """By hand, because simplefix would put right some of what a test means to get wrong."""
    body = "".join(f"{tag}={value}\x01" for tag, value in pairs).encode("latin-1")
    head = f"8={version}\x019={len(body)}\x01".encode() + body
    return head + b"10=%03d\x01" % (sum(head) % 256)


def decode(frame):
    """The fields of one frame, which must be just what simplefix would have written for them."""
    parser = FixParser()
    parser.append_buffer(frame)
    message = parser.get_message()
    pairs = [(int(tag), value.decode("latin-1")) for tag, value in message.pairs]
    again = FixMessage()
    for tag, value in message.pairs:
        again.append_pair(tag, value)
    assert again.encode() == frame
    return pairs


def split_frames(data):
    return re.findall(rb"8=FIX.*?\x0110=\d{3}\x01", data, re.DOTALL)
