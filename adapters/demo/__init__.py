"""A made-up morning, recorded and judged for real."""
