"""The demonstrations: a made-up morning, and a console on moving traffic. Both are recorded and judged for real."""
