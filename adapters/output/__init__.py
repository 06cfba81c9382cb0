"""Rows written out as text tables, JSON Lines, CSV and workbooks."""
