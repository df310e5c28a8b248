"""Builds packet captures."""

import io

import dpkt

_LOOPBACK = bytes((127, 0, 0, 1))
_LINK_HEADERS = {
    0: b"\x02\x00\x00\x00",
    1: bytes(12) + b"\x08\x00",
    101: b"",
    113: bytes(14) + b"\x08\x00",
    276: b"\x08\x00" + bytes(18),
}


def udp(data, port=30401):
    return 17, dpkt.udp.UDP(sport=1, dport=port, ulen=8 + len(data), data=data)


def tcp(data, position):
    return 6, dpkt.tcp.TCP(sport=1, dport=9883, seq=position, flags=dpkt.tcp.TH_ACK, data=data)


def capture(segments, writer=dpkt.pcap.Writer, link_type=1):
    file = io.BytesIO()
    output = writer(file, snaplen=65_535, linktype=link_type)
    for protocol, segment in segments:
        ip = dpkt.ip.IP(src=_LOOPBACK, dst=_LOOPBACK, p=protocol, data=segment)
        output.writepkt(_LINK_HEADERS[link_type] + bytes(ip), ts=0)
    return file.getvalue()
