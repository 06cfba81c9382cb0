"""Holds findings against a simulation's answer key."""

import json


def marked(findings, answers):
    """Takes JSON Lines of each. Gives the planted violations missed, and what else was wrongly found."""
    key = {(row["message"], row["rule"], row["verdict"]) for row in map(json.loads, answers)}
    found = {(row["message"], row["rule"], row["verdict"]) for row in map(json.loads, findings)}
    planted = {message for message, _, _ in key}
    return key - found, {row for row in found if row[0] not in planted and row[2] != "unproven"}
