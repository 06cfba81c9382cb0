"""What rulebooks are made of, and the questions that they share. The rulebooks are in `domain.rulebooks`."""
