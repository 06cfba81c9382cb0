"""Signalling: what equipment shows, where trains are, and the RVD, SLS and BID rules."""

from domain.rules.signalling import bid, boxes, movements, readings, rvd, sls, watch
from domain.rules.signalling.held import held_conditions

__all__ = ["bid", "boxes", "held_conditions", "movements", "readings", "rvd", "sls", "watch"]
