"""The HTTP service: the API, the live feed, and the duties that are done while serving."""
