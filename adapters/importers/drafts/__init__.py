"""What helps people to write files: drafts of layouts and mappings, templates and schemas."""
