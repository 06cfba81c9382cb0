"""An investigator's questions of the ledger. Each takes a checked `Question`, and gives data that is ready for JSON."""
