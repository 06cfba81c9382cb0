"""The web console's pages. `adapters.http` serves them, and `safeworking.control_centre` answers them."""

from pathlib import Path

STATIC = Path(__file__).parent / "static"
