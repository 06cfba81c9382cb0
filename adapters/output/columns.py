"""The columns that commands and routes share. Nothing heavy is imported here."""

FINDING_COLUMNS = ("time", "verdict", "rule", "section", "message", "clause", "explanation")
