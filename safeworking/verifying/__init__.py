"""Judges a ledger's history again, and holds what is on record to the result."""
