"""FIX 4.2 order entry: frames, sessions and resends; orders to commands, events to reports."""
