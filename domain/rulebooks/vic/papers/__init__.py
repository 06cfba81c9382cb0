"""The forms and authorities of a pilot's working."""
