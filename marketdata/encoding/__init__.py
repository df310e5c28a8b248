"""The exchange's events as feed messages. No I/O."""
