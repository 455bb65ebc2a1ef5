"""How a plain function becomes an address: its arguments are checked, and so is the version of the files."""

import json
import math
from collections.abc import Callable
from typing import Any

from flask import Flask, Response, request
from pydantic import ConfigDict, validate_call

from pipeline.app.app_state import AppState

Handler = Callable[..., object]
_checked = validate_call(config=ConfigDict(allow_inf_nan=False))


def as_json(value: object, status: int = 200) -> Response:
    return Response(json.dumps(_plain(value), allow_nan=False), status, mimetype="application/json")


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, list | tuple):
        return _plain(value._asdict()) if hasattr(value, "_asdict") else list(map(_plain, value))
    return {key: _plain(one) for key, one in value.items()} if isinstance(value, dict) else value


class Api:
    def __init__(self, app: Flask, state: AppState) -> None:
        self._app, self._space = app, state.space

    def shows(self, handler: Handler) -> Handler:
        """The version is taken first, so that a change made meanwhile is noticed by the next save."""
        checked = _checked(handler)

        def view() -> Response:
            version = self._space.version()
            return self._answer(checked(**request.args), version)

        return self._add(handler, view, "GET")

    def does(self, handler: Handler) -> Handler:
        """For what overwrites nothing that the page has read."""
        checked = _checked(handler)
        return self._add(handler, lambda: as_json(checked(**_body())), "POST")

    def changes(self, handler: Handler, *, plan: bool = False) -> Handler:
        """For what changes the inputs."""
        checked = _checked(handler)

        def view() -> Response:
            inputs, _, read_plan = request.headers.get("X-Version", "").partition(".")
            with self._space.changing(inputs, read_plan if plan else None):
                result, now = checked(**_body()), self._space.version()
            # The page has seen nothing of a change that it did not make.
            return self._answer(result, (inputs, now.plan) if plan else (now.inputs, read_plan))

        return self._add(handler, view, "POST")

    def changes_plan(self, handler: Handler) -> Handler:
        return self.changes(handler, plan=True)

    def _answer(self, result: object, version: tuple[str, str]) -> Response:
        response = as_json(result)
        response.headers["X-Version"] = ".".join(version)
        return response

    def _add(self, handler: Handler, view: Callable[[], Response], method: str) -> Handler:
        self._app.add_url_rule(f"/api/{handler.__name__}", handler.__name__, view, methods=[method])
        return handler


def _body() -> dict[str, Any]:
    body = request.get_json()
    return body if isinstance(body, dict) else {}
