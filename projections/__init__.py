"""Views folded from the ledger's events. Each can be dropped and made again."""
