"""Checkpoints, proofs, bundles and backups: what lets an outsider check the record."""
