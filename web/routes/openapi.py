"""The OpenAPI description, made from the routes and their request schemas."""

from __future__ import annotations

import re
from typing import Any

from flask import Blueprint, Response, current_app
from pydantic.json_schema import models_json_schema

from web.lesson_format import Lesson, MeasureRequest
from web.reading.table import Reading
from web.requests.exchange import answer
from web.requests.explore_schemas import (
    BifurcationRequest,
    ChanceRequest,
    ManifoldRequest,
    OutcomeRequest,
    SweepRequest,
)
from web.requests.fit_request import FitRequest
from web.requests.schemas import (
    AnalysisRequest,
    ExportRequest,
    PhaseRequest,
    PlotRequest,
    RunRequest,
    Schema,
)
from web.routes.dna import CodeRequest, SearchRequest

blueprint = Blueprint("openapi", __name__)

BODIES: dict[str, type[Schema]] = {
    "/modelos": RunRequest,
    "/metodos": RunRequest,
    "/grafica": PlotRequest,
    "/exportar": ExportRequest,
    "/analisis": AnalysisRequest,
    "/fase": PhaseRequest,
    "/barrido": SweepRequest,
    "/sensibilidad": OutcomeRequest,
    "/bifurcacion": BifurcationRequest,
    "/variedad": ManifoldRequest,
    "/destacados": RunRequest,
    "/medida": MeasureRequest,
    "/lecciones": Lesson,
    "/ajuste": FitRequest,
    "/azar": ChanceRequest,
    "/codigos": CodeRequest,
    "/codigos/buscar": SearchRequest,
}
_TEXT = {"type": "string"}
_ERROR = {
    "type": "object",
    "required": ["code", "field", "message"],
    "properties": {
        "code": _TEXT,
        "field": {"type": ["string", "null"]},
        "message": _TEXT,
        "line": {"type": "integer"},
    },
}
_REFUSED = {
    "description": "A refusal",
    "content": {
        "application/json": {"schema": {"type": "object", "properties": {"error": _ERROR}}}
    },
}


def _operation(path: str, method: str, endpoint: str) -> dict[str, Any]:
    parameters: list[object] = [
        {"name": name, "in": "path", "required": True, "schema": _TEXT}
        for name in re.findall(r"\{(\w+)\}", path)
    ]
    operation = {
        "operationId": endpoint,
        "parameters": parameters,
        "responses": {"200": {"description": "See docs/api.md"}, "4XX": _REFUSED, "503": _REFUSED},
    }
    if method == "POST" and path in BODIES:
        schema = {"$ref": f"#/components/schemas/{BODIES[path].__name__}"}
        operation["requestBody"] = {
            "required": True,
            "content": {"application/json": {"schema": schema}},
        }
    elif method == "POST":
        options = Reading.model_json_schema()["properties"] if path == "/datos" else {}
        parameters += [
            {"name": name, "in": "query", "schema": schema} for name, schema in options.items()
        ]
        form = {"schema": {"type": "object", "properties": {"file": {"format": "binary"}}}}
        operation["requestBody"] = {
            "content": {"application/octet-stream": {}, "multipart/form-data": form}
        }
    return operation


@blueprint.get("/openapi.json")
def description() -> Response:
    paths: dict[str, dict[str, object]] = {}
    for rule in current_app.url_map.iter_rules():
        path = re.sub(r"<(?:\w+:)?(\w+)>", r"{\1}", rule.rule)
        for method in (rule.methods or set()) & {"GET", "POST"}:
            paths.setdefault(path, {})[method.lower()] = _operation(path, method, rule.endpoint)
    _, schemas = models_json_schema(
        [(schema, "validation") for schema in dict.fromkeys(BODIES.values())],
        ref_template="#/components/schemas/{model}",
    )
    info = {"title": "Dinapob", "version": "1"}
    return answer(
        {
            "openapi": "3.1.0",
            "info": info,
            "paths": paths,
            "components": {"schemas": schemas["$defs"]},
        }
    )
