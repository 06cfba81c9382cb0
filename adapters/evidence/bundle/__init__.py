"""Evidence bundles: a section's record for a period, with the proof that it is genuine and complete."""
