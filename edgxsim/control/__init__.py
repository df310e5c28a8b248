"""The control API: JSON over HTTP, on the venue's one thread."""
