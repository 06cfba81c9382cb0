"""JSON Schemas for the files that people write, made from the models that read them."""

import json
from typing import Any

from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from adapters.importers.formats.mapping import Mapping
from domain.layout import Layout, Part
from domain.messages import TYPES

# RFC 3339 requires an offset, which a local time does not have.
_TIME = r"^\d{4}-\d\d-\d\d[Tt ]\d\d:\d\d(:\d\d(\.\d+)?)?([Zz]|[+-]\d\d:?\d\d)?$"


class _Generator(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def datetime_schema(self, schema: Any) -> dict[str, Any]:
        return {"type": "string", "pattern": _TIME}


def _message() -> dict[str, Any]:
    tags = sorted(TYPES)
    references, schema = models_json_schema([(TYPES[tag], "validation") for tag in tags], schema_generator=_Generator)
    return {
        "title": "Message",
        "type": "object",
        "required": ["type"],
        "properties": {"type": {"enum": tags}},
        "allOf": [
            {
                "if": {"required": ["type"], "properties": {"type": {"const": tag}}},
                "then": references[TYPES[tag], "validation"],
            }
            for tag in tags
        ],
        **schema,
    }


def schema_text(name: str) -> str:
    models: dict[str, type[Part]] = {"layout": Layout, "mapping": Mapping}
    schema = _message() if name == "message" else models[name].model_json_schema(schema_generator=_Generator)
    return json.dumps({"$schema": _Generator.schema_dialect, **schema}, indent=1) + "\n"
