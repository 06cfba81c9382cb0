"""A message's fields and times, made from a table's cells."""
