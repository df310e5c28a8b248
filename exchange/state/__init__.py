"""What the exchange knows: orders, books, ids and timers. The rules are in `exchange.rules`."""
