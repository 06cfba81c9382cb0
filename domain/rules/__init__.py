"""The rulebooks. `domain.section` imports them all, which registers their checks and effects."""
