"""Everything that touches the outside: stores, files, Kafka, HTTP, documents and the command line."""

import safeworking_aliases

safeworking_aliases.install()
