"""Reads the files that railways have: layouts, JSON, tables, logger exports, registers and describer captures."""
