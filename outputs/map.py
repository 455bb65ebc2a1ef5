"""`map.html`: a folium map that works from disk with no network.

Users' text reaches the page only as JSON, and `templates/map.js` shows it only as text. It never passes
through folium's popups, whose templates would run it.
"""

import json
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path
from typing import Any

import folium
import geopandas as gpd
import pandas as pd
from branca.element import Element, Figure
from jinja2 import Environment, PackageLoader
from xstatic.pkg import leaflet

from outputs.colors import ALARM, NO_SLACK, SlackScale
from outputs.geojson import feature_collection, properties

_DETAIL_DEGREES = 4e-5  # about four metres


@dataclass(frozen=True, eq=False)
class PlanLayers:
    routes: gpd.GeoDataFrame
    deliveries: pd.DataFrame
    scale: SlackScale
    waves: list[str]  # a label for each
    times: dict[int, str]  # a label for each whole minute that the plan mentions


@dataclass(frozen=True, eq=False)
class MapContent:
    title: str
    headline: list[str]
    notes: list[str]
    warnings: list[str]
    uses_osm: bool
    sites: gpd.GeoDataFrame
    jurisdictions: gpd.GeoDataFrame
    backdrop: gpd.GeoDataFrame | None
    plan: PlanLayers | None


class _Verbatim(Element):
    """Text that folium must not treat as a template."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self.text = text

    def render(self, **_: Any) -> str:
        return self.text


def write_map(path: Path, content: MapContent) -> None:
    view = folium.Map(tiles=None, control_scale=True, max_zoom=18, zoom_snap=0.25)
    view.default_js, view.default_css, view.glyphicons_css = [], [], ""
    page = view.get_root()
    assert isinstance(page, Figure)

    templates = Environment(
        loader=PackageLoader("outputs"), autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    assets = {
        name: (Path(leaflet.BASE_DIR) / name).read_text("utf-8") for name in ("leaflet.js", "leaflet.css")
    }
    assets |= {
        name: files("outputs").joinpath("templates", name).read_text("utf-8")
        for name in ("map.js", "map.css")
    }
    data = json.dumps(_data(content), allow_nan=False, separators=(",", ":")).replace("<", "\\u003c")
    context: dict[str, Any] = {
        "content": content,
        "assets": assets,
        "data": data,
        "alarm": ALARM,
        "no_slack": NO_SLACK,
    }
    if content.plan:
        context["ramp"] = [content.plan.scale.color(slack) for slack in content.plan.scale.ticks(11)]
    page.header.add_child(_Verbatim(templates.get_template("map_head.html").render(context)))
    page.html.add_child(_Verbatim(templates.get_template("map_panel.html").render(context)))

    view.render()  # so that the map's own script comes before ours
    page.script.add_child(_Verbatim(f"drawPlan({view.get_name()});"))
    path.write_text(page.render(), encoding="utf-8")


def _light(layer: gpd.GeoDataFrame) -> dict[str, Any]:
    return feature_collection(layer.set_geometry(layer.simplify(_DETAIL_DEGREES)), decimals=5)


def _data(content: MapContent) -> dict[str, Any]:
    data: dict[str, Any] = {
        "usesOsm": content.uses_osm,
        "sites": feature_collection(content.sites),
        "jurisdictions": _light(content.jurisdictions),
        "backdrop": None if content.backdrop is None else feature_collection(content.backdrop, decimals=4),
        "trips": [],
        "deliveries": [],
    }
    if plan := content.plan:
        # Most trips repeat another's roads, so each line is stored once.
        line, distinct = pd.factorize(plan.routes.geometry.to_wkb())
        lines = _light(gpd.GeoDataFrame(geometry=gpd.GeoSeries.from_wkb(distinct)))["features"]
        data |= {
            "lines": [feature["geometry"]["coordinates"] for feature in lines],
            "trips": properties(plan.routes.assign(line=line)),
            "deliveries": properties(plan.deliveries),
            "times": plan.times,
        }
    return data
