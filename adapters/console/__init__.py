"""The web console: its pages, the routes that only it uses, and the demonstration that it opens on."""
