"""The ledger: the store of entries, and the one way to add to it."""
