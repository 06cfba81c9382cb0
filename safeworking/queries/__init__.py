"""Answers to an auditor's questions, as rows of plain data that the command line and the API both give out."""
