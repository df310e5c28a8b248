"""Sequence numbers, sockets and the recovery servers."""
