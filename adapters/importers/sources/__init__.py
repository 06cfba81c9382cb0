"""Files as they come: their bytes and encodings, and the account of what became of each."""
