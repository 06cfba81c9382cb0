"""Train registers, forms and authorities, read from the ledger as they stood at a time."""
