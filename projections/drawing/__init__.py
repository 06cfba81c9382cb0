"""Track diagrams and graphs. Each is drawn once as simple shapes, for SVG and for PDF alike."""
