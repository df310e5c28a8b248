"""The byte formats, shared by the venue and its subscribers.

This package and `client` also run inside users' test suites, where the name `marketdata` may be
taken. So they import each other relatively, and nothing of the exchange.
"""
