"""The workbench's pages, files and errors. Its other addresses are in `setting_up` and `finishing`."""

import tempfile
import time

from flask import Flask, Response, abort, redirect, render_template, request, send_file
from flask.typing import ResponseReturnValue
from pydantic import ValidationError
from werkzeug.exceptions import HTTPException

from pipeline.app import finishing, setting_up
from pipeline.app.api import Api, as_json
from pipeline.app.bench import Bench
from pipeline.app.jobs import as_mendable
from pipeline.commands.workbench import overview as whole
from pipeline.commands.workbench.handing_out import result_file, write_zip
from pipeline.commands.workbench.uploads import keep_upload
from pipeline.commands.workbench.workspace import ChangedError
from pipeline.errors import PodrouteError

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


def create_site(bench: Bench) -> Flask:
    site = Flask(__name__, template_folder="pages")
    api = Api(site, bench)
    for add in (
        *(setting_up.add_sites, setting_up.add_places, setting_up.add_supply),
        *(finishing.add_plan, finishing.add_review, finishing.add_share, finishing.add_changed),
        _add_state,
    ):
        add(api, bench)
    _add_pages(site, bench)
    _add_files(site, bench)

    @site.after_request
    def with_headers(response: Response) -> Response:
        tiles = "" if bench.space.offline else " https: http:"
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

    @site.errorhandler(Exception)
    def refuse(error: Exception) -> Response | HTTPException:
        if isinstance(error, HTTPException):
            return error
        if isinstance(error, ValidationError):
            error = PodrouteError(
                "The page asked for something that podroute does not understand. Reload it."
            )
        mendable = as_mendable(error)
        status = 409 if isinstance(error, ChangedError) else 422 if mendable is error else 500
        return as_json({"faults": bench.explained(mendable)}, status)

    return site


def _add_pages(site: Flask, bench: Bench) -> None:
    @site.get("/")
    def first() -> ResponseReturnValue:
        return redirect(f"{request.script_root}/{'plan' if bench.space.deliveries.exists() else 'sites'}")

    @site.get(f"/<any({', '.join(STEPS)}, changed):step>")
    def page(step: str) -> str:
        return render_template(f"{step}.html", step=step, steps=STEPS, map_panel=whole.map_code().panel)

    @site.get("/map.<any(js, css):ending>")
    def map_code(ending: str) -> str:
        return whole.map_code().script if ending == "js" else whole.map_code().style


def _add_files(site: Flask, bench: Bench) -> None:
    @site.put("/api/upload")
    def upload() -> Response:
        name, size = request.args.get("name", ""), request.content_length or 0
        return as_json(keep_upload(bench.space, name, size, request.stream))

    @site.get("/files/<path:name>")
    def file(name: str) -> Response:
        path = result_file(bench.space, name) or abort(404)
        response = send_file(path, as_attachment=path.suffix not in (".html", ".png"))
        response.headers["Content-Security-Policy"] = _RESULTS
        return response

    @site.get("/everything.zip")
    def everything() -> Response:
        if not bench.space.deliveries.exists():
            abort(404)
        archive = tempfile.TemporaryFile()  # noqa: SIM115 - the response closes it
        write_zip(bench.space, archive)
        archive.seek(0)
        return send_file(
            archive, "application/zip", True, f"{bench.space.folder.name or 'podroute'}-plan.zip"
        )


def _add_state(api: Api, bench: Bench) -> None:
    @api.shows
    def overview() -> object:
        return whole.overview(bench.space, bench.scenario() if bench.space.scenario.exists() else None)

    @api.shows
    def loading() -> str:
        return bench.loading

    @api.shows
    def job() -> object:
        if not (last := bench.jobs.last):
            return None
        state = {
            key: getattr(last, key)
            for key in ("done", "name", "task", "share", "figures", "has_a_plan", "said")
        }
        return state | {
            "seconds": time.monotonic() - last.began,
            "stopping": last.stop.is_set(),
            "faults": last.error and bench.explained(last.error),
        }

    @api.does
    def stop() -> None:
        if bench.jobs.last:
            bench.jobs.last.end()
