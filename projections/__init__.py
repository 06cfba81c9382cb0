"""Views folded from the ledger's events. Each can be dropped and made again."""

import safeworking_aliases

safeworking_aliases.install()
