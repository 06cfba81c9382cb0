"""Only the ledger's own folder knows SQL. Everything else asks it by name."""

import ast
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[3]
LEDGER = ROOT / "adapters" / "ledger"
PACKAGES = ("domain", "projections", "adapters", "safeworking")

# Keywords are matched in capitals, as this project writes them, since prose selects and updates things too.
SQL = re.compile(
    r"""
      \b(SELECT|PRAGMA|WHERE|VACUUM|ROLLBACK|COMMIT|TRUNCATE|UNION|JOIN|LIMIT)\b
    | \b(INSERT|REPLACE)\ (OR|INTO)\b | \bDELETE\ FROM\b | \bUPDATE\ \S+\ SET\b | \bSET\ (LOCAL\ )?\S+\ =
    | \b(CREATE|DROP|ALTER)\ (UNIQUE\ |OR\ REPLACE\ )?(TABLE|INDEX|VIEW|TRIGGER|FUNCTION)\b
    | \bBEGIN\ (IMMEDIATE|ISOLATION)\b | \b(ORDER|GROUP)\ BY\b | \bON\ CONFLICT\b | \bIS\ (NOT\ )?NULL\b
    | \b(IN|VALUES)\ \( | [(,]\ ?\?[,)] | \ (=|<|>|<=|>=|<>|!=|BETWEEN)\ \(?\?
    | \b(stored_events|tree_nodes|notification_id|originator_id)\b
    """,
    re.VERBOSE,
)


def strings(tree):
    """Each string but the docstrings, with its line. An f-string is given whole, with `{}` for each gap."""
    documented = (ast.Module, ast.ClassDef, ast.FunctionDef, ast.AsyncFunctionDef)
    skipped = set()
    for node in ast.walk(tree):  # a node comes before all that it holds
        if isinstance(node, documented) and ast.get_docstring(node) is not None:
            skipped.add(node.body[0].value)
        elif isinstance(node, ast.JoinedStr):
            skipped.update(node.values)
            yield node.lineno, "".join(part.value if isinstance(part, ast.Constant) else "{}" for part in node.values)
        elif isinstance(node, ast.Constant) and isinstance(node.value, str) and node not in skipped:
            yield node.lineno, node.value


def sql_in(source):
    return [(line, text) for line, text in strings(ast.parse(source)) if SQL.search(text)]


def test_no_sql_is_written_outside_the_ledger():
    files = [file for name in PACKAGES for file in (ROOT / name).rglob("*.py") if LEDGER not in file.parents]
    assert len(files) > 100
    found = [
        f"{file.relative_to(ROOT)}:{line}: {text}"
        for file in files
        for line, text in sql_in(file.read_text(encoding="utf-8"))
    ]
    assert found == []


@pytest.mark.parametrize("name", ["schema.py", "finding_queries.py", "scratch.py"])
def test_the_sql_in_the_ledger_would_be_found(name):
    assert sql_in((LEDGER / name).read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    "source",
    [
        'session.lock("SELECT 1")',
        'where = "f.finding_id = ?"',
        'where = f"f.position IN ({marks})"',
        'holds = "instr(state, ?) > 0"',
        'sql = f"UPDATE {table} SET {change}"',
        'def mend():\n    """Mends it."""\n    run("DELETE FROM findings")',
    ],
)
def test_a_fragment_is_found_too(source):
    assert sql_in(source)


def test_docstrings_and_prose_are_not_taken_for_sql():
    assert not sql_in('"""SELECT 1"""\ndef ask():\n    """DELETE FROM findings"""\n    return "Select one. Where to?"')
