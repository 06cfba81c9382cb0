"""Captures of Network Rail's train describer feed, and the bit tables that give them meaning."""
