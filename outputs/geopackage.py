"""`plan.gpkg`: every layer, with the style that QGIS applies on opening it."""

import errno
import shutil
import tempfile
from collections.abc import Mapping
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import geopandas as gpd
import pandas as pd
from pyogrio import write_dataframe
from pyogrio.errors import DataLayerError, DataSourceError

from outputs.colors import ALARM, NO_SLACK_COLOR, PAST, SlackScale
from outputs.geojson import for_gis
from outputs.templating import render
from outputs.view_model import TO_DO

_CLASSES = 8


class Rule(NamedTuple):
    label: str
    test: str
    color: str
    size: float = 1
    shape: str = "circle"


def write_geopackage(
    path: Path, layers: Mapping[str, gpd.GeoDataFrame], scale: SlackScale, *, description: str
) -> None:
    """Layers with no features are left out."""
    # Written elsewhere first, since pyogrio cuts a folder's name at "!".
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        _write(Path(folder, path.name), layers, scale, description)
        shutil.copyfile(Path(folder, path.name), path)


def _write(path: Path, layers: Mapping[str, gpd.GeoDataFrame], scale: SlackScale, description: str) -> None:
    styles = []
    try:
        for name, layer in layers.items():
            if layer.empty:
                continue
            # Older programs cannot open the newest version.
            write_dataframe(
                for_gis(layer),
                path,
                layer=name,
                dataset_options={"VERSION": "1.2"},
                layer_metadata={"DESCRIPTION": description},
            )
            styles.append(_style(name, layer, scale))
        write_dataframe(pd.DataFrame(styles), path, layer="layer_styles", layer_options={"FID": "id"})
    except (DataSourceError, DataLayerError) as error:
        raise OSError(errno.EIO, str(error), path.name) from error


def _style(name: str, layer: gpd.GeoDataFrame, scale: SlackScale) -> dict[str, object]:
    field = next((one for one in ("slack_minutes", "min_slack_minutes") if one in layer), None)
    rules = _by_slack(field, scale) if field else [Rule("Closed", "TRUE", "#000000", 1.5)]
    if "progress" in layer:
        late, *others = rules
        rules = [
            Rule("Started before now", f"progress <> '{TO_DO}' AND coalesce({field}, 0) >= 0", PAST, 0.8),
            late,
            *(rule._replace(test=f"{rule.test} AND progress = '{TO_DO}'") for rule in others),
        ]
    if "kind" in layer:
        bases = [
            Rule("Depot", "kind = 'depot'", "#1d2329", 1.8, "square"),
            Rule("LDC", "kind = 'ldc'", "#1d2329", 1.8, "diamond"),
        ]
        rules = [
            *bases,
            *rules[:-1],
            rules[-1]._replace(label="No delivery", test=f"{field} IS NULL AND kind = 'pod'"),
        ]
    kind = {"Point": "marker", "LineString": "line"}.get(
        layer.geom_type.iloc[0].removeprefix("Multi"), "fill"
    )
    return {
        **dict.fromkeys(("f_table_catalog", "f_table_schema", "styleSLD", "owner", "ui"), ""),
        "f_table_name": name,
        "f_geometry_column": "geom",
        "styleName": name,
        "styleQML": render("style.qml", rules=rules, kind=kind, field=field, alarm=ALARM),
        "useAsDefault": True,
        "update_time": pd.Timestamp.now("UTC").floor("s"),  # QGIS ignores a table without it
        "description": "Slack in minutes" if field else "",
    }


def _by_slack(field: str, scale: SlackScale) -> list[Rule]:
    edges = scale.ticks(_CLASSES + 1)
    rules = [Rule("Below 0: runs out", f"{field} < 0", ALARM, 1.6)]
    for low, high in pairwise(edges):
        test = f"{field} >= {low} AND {field} < {high}"
        rules.append(Rule(f"{low:,g} to {high:,g} minutes", test, scale.color((low + high) / 2)))
    rules.append(Rule(f"{edges[-1]:,g} minutes or more", f"{field} >= {edges[-1]}", scale.color(edges[-1])))
    return [*rules, Rule("To an LDC only", f"{field} IS NULL", NO_SLACK_COLOR, 0.8)]
