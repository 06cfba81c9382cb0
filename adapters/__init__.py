"""Everything that touches the outside: stores, files, Kafka, HTTP, documents and the command line."""
