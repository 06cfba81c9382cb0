"""`quickly(Stamp, (at, id, source))` is `Stamp(at, id, source)` in half the time, for what every message makes.

It fills in no defaults and counts nothing, so give it every field.
"""

quickly = tuple.__new__
