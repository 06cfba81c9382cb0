"""Explores every state that the rules let two trains reach. docs/safety.md describes it."""
