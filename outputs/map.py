"""`map.html`: a folium map that works from disk with no network.

Users' text reaches the page's scripts only as JSON, and they show it only as text. It never passes through
folium's popups, whose templates would run it.
"""

import json
from pathlib import Path
from typing import Any, NamedTuple

import folium
from branca.element import Element, Figure
from xstatic.pkg import leaflet

from outputs.map_data import map_data
from outputs.templating import asset, render
from outputs.view_model import Content, Surroundings


class _Verbatim(Element):
    """Text that folium must not treat as a template."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self.text = text

    def render(self, **_: Any) -> str:
        return self.text


class MapParts(NamedTuple):
    """All that a page needs to show `map_data`, and the same for every plan. See `main.js`."""

    style: str
    script: str
    panel: str


def map_parts() -> MapParts:
    own = {end: (Path(leaflet.BASE_DIR) / f"leaflet.{end}").read_text("utf-8") for end in ("js", "css")}
    return MapParts(
        f"{own['css']}\n{asset('map/map.css')}",
        f"{own['js']}\n{render('map/bundle.js')}",
        str(asset("map/panel.html")),
    )


def write_map(path: Path, content: Content, around: Surroundings) -> None:
    view = folium.Map(tiles=None, control_scale=True, max_zoom=18, zoom_snap=0.25)
    view.default_js, view.default_css, view.glyphicons_css = [], [], ""
    page = view.get_root()
    assert isinstance(page, Figure)

    data = json.dumps(map_data(content, around), allow_nan=False, separators=(",", ":")).replace(
        "<", "\\u003c"
    )
    parts = map_parts()
    page.header.add_child(_Verbatim(render("map/head.html", title=content.title, parts=parts, data=data)))
    page.html.add_child(_Verbatim(parts.panel))

    view.render()  # so that the map's own script comes before ours
    page.script.add_child(_Verbatim(render("map/start.js", map=view.get_name())))
    path.write_text(page.render().replace("<html>", '<html lang="en">', 1), encoding="utf-8")
