"""JSON Schemas of the input files, for editors. They know the keys; `rfbench check` also judges the values."""

from collections.abc import Mapping
from typing import Any

from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue, models_json_schema
from pydantic_core import core_schema

from rfbench.api.studying import KINDS
from rfbench.core.bench import Bench
from rfbench.core.errors import InputError, suggest
from rfbench.core.fields import Model
from rfbench.instruments.catalogue import drivers_for
from rfbench.procedures.catalogue import procedures
from rfbench.sims.scene import Scene

FILE_KINDS = ("bench", "plan", "scene", "study")
_SCALAR = {"type": ["string", "number"]}
_TAKEN_FROM_ELSEWHERE = {"type": "object", "required": ["take"], "properties": {"run": {}, "study": {}, "take": {}}}


class _AsWritten(GenerateJsonSchema):
    """Pydantic describes a value once it is expanded, but files hold its short forms too."""

    def function_before_schema(self, schema: core_schema.BeforeValidatorFunctionSchema) -> JsonSchemaValue:
        inner, function = self.generate_inner(schema["schema"]), schema["function"]["function"]
        if (model := getattr(function, "__self__", None)) is not None:
            closed = inner | {"additionalProperties": False}
            return {"anyOf": [closed, _SCALAR]} if "expand" in vars(model) else closed
        forms = [inner, _SCALAR]
        if "items" in inner:
            forms += [inner["items"], {"type": "object", "required": ["from", "to"]}]
        return {"anyOf": forms}

    def function_plain_schema(self, schema: core_schema.PlainValidatorFunctionSchema) -> JsonSchemaValue:
        described = super().function_plain_schema(schema)
        return {"type": "string" if described == _SCALAR else ["string", "object"]}

    def str_schema(self, schema: core_schema.StringSchema) -> JsonSchemaValue:
        return dict(_SCALAR)

    def literal_schema(self, schema: core_schema.LiteralSchema) -> JsonSchemaValue:
        words = schema["expected"]  # an editor reads an unquoted 8494 as a number
        return {"enum": [int(word) if str(word).isdecimal() else word for word in words]}

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def schema(kind: str) -> dict[str, Any]:
    """Of a bench, a plan, a scene or a study file."""
    if kind not in FILE_KINDS:
        raise InputError(f"There is no schema for {kind}. {suggest(kind, FILE_KINDS)}")
    described = {"bench": _bench, "plan": _plan, "scene": lambda: _of(Scene), "study": _study}[kind]()
    return {"$schema": "http://json-schema.org/draft-07/schema#", **described, "title": f"rfbench {kind}"}


def _of(model: type[Model]) -> dict[str, Any]:
    return model.model_json_schema(schema_generator=_AsWritten)


def _bench() -> dict[str, Any]:
    described = _of(Bench)
    for role, entry in described["$defs"]["Instruments"]["properties"].items():
        # Offered, not enforced: a plugin may add drivers.
        entry["properties"] = {"driver": {"anyOf": [{"enum": list(drivers_for(role))}, {"type": "string"}]}}
    return described


def _one_of(key: str, models: Mapping[str, type[Model]]) -> tuple[dict[str, Any], dict[str, Any]]:
    """A mapping whose `key` picks its model, and the definitions that it refers to."""
    roots, shared = models_json_schema([(m, "validation") for m in models.values()], schema_generator=_AsWritten)
    cases = [
        {"if": {"required": [key], "properties": {key: {"const": name}}}, "then": roots[model, "validation"]}
        for name, model in models.items()
    ]
    choice = {"type": "object", "required": [key], "properties": {key: {"enum": list(models)}}, "allOf": cases}
    return choice, shared["$defs"]


def _plan() -> dict[str, Any]:
    choice, definitions = _one_of("procedure", procedures())
    return choice | {"$defs": definitions}


def _study() -> dict[str, Any]:
    choice, definitions = _one_of("kind", KINDS)
    for kind in KINDS.values():
        study = definitions[kind.__name__]
        inputs = {key: {"anyOf": [value, _TAKEN_FROM_ELSEWHERE]} for key, value in study["properties"].items()}
        study |= {"properties": inputs | {"sweep": {"type": "object"}}, "required": ["name"]}  # a sweep can give any
    properties = {"title": {"type": "string"}, "studies": {"type": "array", "items": choice}}
    return {"required": ["studies"], "properties": properties, "additionalProperties": False, "$defs": definitions}
