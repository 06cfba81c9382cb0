"""A true world, a recorder that spoils its history, and an answer key from the two. None of it reads a rule."""
