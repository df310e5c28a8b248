"""The receiving side. Imports nothing of the exchange."""
