"""What the console shows: the live board, alerts, the acts on offer, and a replay's frames."""
