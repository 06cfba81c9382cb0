"""Judges messages and records them, in a ledger that it is handed."""
