"""Arc Infrastructure Rule 5027: single line working under a network controller."""

from domain.rules.arc import authorities, duties, movements, noncrossing, working

__all__ = ["authorities", "duties", "movements", "noncrossing", "working"]
