"""What import-linter cannot see: there is one judge, and shared code names no method of working."""

import ast
import re
from pathlib import Path

ROOT = Path(__file__).parents[1]
SOURCES = {
    path.relative_to(ROOT).as_posix(): ast.parse(path.read_text(encoding="utf-8"))
    for package in ("domain", "projections", "safeworking", "adapters")
    for path in (ROOT / package).rglob("*.py")
}


def test_only_the_judge_folds_a_message():
    def callers(node, within):
        for child in ast.iter_child_nodes(node):
            if isinstance(child, ast.Call) and getattr(child.func, "attr", None) == "fold":
                yield within
            yield from callers(child, child.name if isinstance(child, ast.FunctionDef) else within)

    # Whatever keeps a section passes the judge's own call on, under the same name.
    found = {(name, caller) for name, tree in SOURCES.items() for caller in callers(tree, None) if caller != "fold"}
    # A section folds again what the judge gave it, to try another reading.
    assert found == {("domain/judging.py", "judge"), ("domain/section.py", "_folded")}


def test_only_its_own_files_name_vic_or_arc():
    naming = {
        (node.value, re.sub(r"(rulebooks/\w+)/.*", r"\1", name))
        for name, tree in SOURCES.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.Constant) and node.value in ("VIC", "ARC")
    }
    assert naming == {
        ("VIC", "domain/rulebooks/vic"),
        ("ARC", "domain/rulebooks/arc"),
        # The simulator has a script for each, and makes up sections under each.
        ("VIC", "adapters/simulation/pilot.py"),
        ("ARC", "adapters/simulation/controller.py"),
        ("VIC", "adapters/simulation/network.py"),
        ("ARC", "adapters/simulation/network.py"),
    }
    scripts = (ROOT / "adapters/console/static").rglob("*.js")
    assert [path.name for path in scripts if re.search(r"\b(VIC|ARC)\b", path.read_text(encoding="utf-8"))] == []
