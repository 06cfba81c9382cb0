"""One reader for each kind of file. `recognising` tells which a table is."""
