"""The Flask app: the workbench's pages, files and errors. Its JSON routes are in `api_routes`."""

import tempfile

from flask import Flask, Response, abort, redirect, render_template, request, send_file
from flask.typing import ResponseReturnValue
from pydantic import ValidationError
from werkzeug.exceptions import HTTPException

from pipeline.app.api_decorators import Api, as_json
from pipeline.app.api_routes import add_routes
from pipeline.app.app_state import AppState
from pipeline.app.background_jobs import as_podroute_error
from pipeline.commands.workbench import step_status
from pipeline.commands.workbench.export import result_file, write_zip
from pipeline.commands.workbench.uploads import keep_upload
from pipeline.commands.workbench.workspace import ChangedError
from pipeline.messages import PodrouteError

STEPS = {
    "sites": "Sites",
    "places": "Places",
    "supply": "Supply and fleet",
    "plan": "Plan",
    "review": "Review",
    "share": "Share",
}
# Windows takes a file's type from its registry, which often has these wrong.
_TYPES = {"js": "text/javascript", "css": "text/css", "html": "text/html", "png": "image/png"}
_OWN_PAGES = (
    "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; img-src 'self' data:"
)
# A page among the results runs as if it came from nowhere, so it can change nothing.
_RESULTS = "sandbox allow-scripts allow-modals allow-popups allow-popups-to-escape-sandbox allow-downloads"


def create_app(state: AppState) -> Flask:
    app = Flask(__name__, template_folder="pages")
    add_routes(Api(app, state), state)
    _add_pages(app, state)
    _add_files(app, state)

    @app.after_request
    def with_headers(response: Response) -> Response:
        tiles = "" if state.space.offline else " https: http:"
        response.headers.setdefault("Content-Security-Policy", _OWN_PAGES + tiles)
        response.headers.update(
            {
                "Cache-Control": "no-store",
                "Referrer-Policy": "same-origin",
                "X-Content-Type-Options": "nosniff",
            }
        )
        if response.status_code == 200 and (kind := _TYPES.get(request.path.rpartition(".")[2])):
            response.mimetype = kind
        return response

    @app.errorhandler(Exception)
    def refuse(error: Exception) -> Response | HTTPException:
        if isinstance(error, HTTPException):
            return error
        if isinstance(error, ValidationError):
            error = PodrouteError.of("bad_request")
        known = as_podroute_error(error)
        status = 409 if isinstance(error, ChangedError) else 422 if known is error else 500
        return as_json({"faults": state.for_page(known.faults)}, status)

    return app


def _add_pages(app: Flask, state: AppState) -> None:
    @app.get("/")
    def first() -> ResponseReturnValue:
        return redirect(f"{request.script_root}/{step_status.first_page(state.space)}")

    @app.get(f"/<any({', '.join(STEPS)}, changed):step>")
    def page(step: str) -> str:
        return render_template(f"{step}.html", step=step, steps=STEPS, map_panel=step_status.map_code().panel)

    @app.get("/map.<any(js, css):ending>")
    def map_code(ending: str) -> str:
        return step_status.map_code().script if ending == "js" else step_status.map_code().style


def _add_files(app: Flask, state: AppState) -> None:
    @app.put("/api/upload")
    def upload() -> Response:
        name, size = request.args.get("name", ""), request.content_length or 0
        return as_json(keep_upload(state.space, name, size, request.stream))

    @app.get("/files/<path:name>")
    def file(name: str) -> Response:
        path = result_file(state.space, name) or abort(404)
        response = send_file(path, as_attachment=path.suffix not in (".html", ".png"))
        response.headers["Content-Security-Policy"] = _RESULTS
        return response

    @app.get("/everything.zip")
    def everything() -> Response:
        if not state.space.deliveries.exists():
            abort(404)
        archive = tempfile.TemporaryFile()  # noqa: SIM115 - the response closes it
        write_zip(state.space, archive)
        archive.seek(0)
        return send_file(
            archive, "application/zip", True, f"{state.space.folder.name or 'podroute'}-plan.zip"
        )
