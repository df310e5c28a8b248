"""The rules of the exchange: commands in, events out. No I/O, wall clock or unseeded chance."""
