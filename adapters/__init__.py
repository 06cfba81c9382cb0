"""Everything that touches the outside: stores, files, Kafka, HTTP, documents and the command line."""

import safeworking  # noqa: F401  so that no way in can miss its choice of rulebooks, or the released names
