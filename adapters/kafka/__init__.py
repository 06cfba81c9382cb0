"""Kafka: the relay out of the ledger, the consumer into it, and the ledger as the topic holds it."""
