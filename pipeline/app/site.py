"""The workbench's addresses."""

from pathlib import Path

from flask import Flask, Response, send_from_directory


def create_site(folder: Path, *, offline: bool) -> Flask:
    site = Flask(__name__, static_folder=None)
    site.config["OFFLINE"] = offline

    @site.get("/")
    def results() -> Response:
        return send_from_directory(folder / "out", "map.html")

    return site
