"""Takes many files together: reads, orders and identifies their messages, for an audit or an ingest."""
