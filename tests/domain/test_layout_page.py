"""The page on layouts keeps up with the layout."""

import re
from pathlib import Path

from domain.layout import Part
from domain.railway import Railway
from tests.support.script import layout

PAGE = (Path(__file__).parents[2] / "docs/layouts.md").read_text(encoding="utf-8")


def keys_of(model):
    kinds = [kind for kind in model.__subclasses__() if kind.__module__ == Part.__module__]
    return {*model.model_fields, *(key for kind in kinds for key in keys_of(kind))}


def test_every_key_is_described():
    assert sorted(key for key in keys_of(Part) if f"`{key}`" not in PAGE) == []


def test_the_example_is_a_layout():
    assert list(Railway(layout(re.search(r"```toml\n(.*?)```", PAGE, re.S)[1])).plans) == ["alder-birch"]
