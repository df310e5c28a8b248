"""The client side: scripts, certification and the Python test kit. It uses only sockets."""
