"""Cross-checks of paper against telemetry. Each raises a discrepancy, and refuses nothing."""

from domain.rules.xck import entries, trackside, trains

__all__ = ["entries", "trackside", "trains"]
