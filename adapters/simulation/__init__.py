"""Seeded traffic for any layout, with planted violations. It shares no logic with the rules that judge it."""
