"""Lists a release's public Python names: `python make_names.py FILE`, with that release's code on the path.

Run it once for each release. A released list is never made again.
"""

import ast
import json
import lzma
import sys
from importlib.util import find_spec
from pathlib import Path

PACKAGES = ("domain", "projections", "safeworking", "adapters")


def names_in(body, prefix=""):
    """Each public name, with its parameters if it is a function."""
    for node in body:
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef):
            given = node.args
            yield (
                prefix + node.name,
                [[each.arg for each in part] for part in (given.posonlyargs + given.args, given.kwonlyargs)],
            )
        elif isinstance(node, ast.ClassDef):
            yield prefix + node.name, None
            yield from names_in(node.body, f"{prefix}{node.name}.")
        elif isinstance(node, ast.Assign | ast.AnnAssign) and node.value:
            for target in getattr(node, "targets", None) or [node.target]:
                named = [each.id for each in ast.walk(target) if isinstance(each, ast.Name)]
                named = ast.literal_eval(node.value) if named == ["__all__"] else named
                yield from ((prefix + name, None) for name in named)


def is_public(name):
    """A type variable is not offered to anyone."""
    return len(name) > 1 and not any(part.startswith("_") and part != "__init__" for part in name.split("."))


def main(target):
    found = {}
    for spec in filter(None, map(find_spec, PACKAGES)):
        folder = Path(spec.origin).parent
        for path in sorted(folder.rglob("*.py")):
            module = ".".join(path.relative_to(folder.parent).with_suffix("").parts).removesuffix(".__init__")
            if path.stem != "__main__":
                names = names_in(ast.parse(path.read_text(encoding="utf-8")).body)
                found[module] = {name: parameters for name, parameters in names if is_public(name)}
    Path(target).write_bytes(lzma.compress(json.dumps(found).encode()))


if __name__ == "__main__":
    main(sys.argv[1])
