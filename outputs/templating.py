"""What the HTML pages share: their templates, and what those may call."""

from importlib.resources import files
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from outputs import page_text
from outputs.colors import ALARM, NO_SLACK_COLOR, PAST


def asset(name: str) -> Markup:
    return Markup(files("outputs").joinpath("templates", name).read_text("utf-8"))


def render(template: str, **context: Any) -> str:
    """Every value is escaped, so users' text stays text."""
    templates = Environment(
        loader=PackageLoader("outputs"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=StrictUndefined,
    )
    templates.filters |= {name: getattr(page_text, name) for name in ("number", "slack", "of", "percent")}
    templates.globals |= {
        "asset": asset,
        "alarm": ALARM,
        "no_slack": NO_SLACK_COLOR,
        "past": PAST,
        "say": page_text,
    }
    return templates.get_template(template).render(context)
