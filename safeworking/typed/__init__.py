"""Values as people type them, in a cell, an option or a parameter."""
