"""What the HTML pages share: their templates, and how they write numbers."""

from importlib.resources import files
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from outputs.colors import ALARM, NO_SLACK


def _asset(name: str) -> Markup:
    return Markup(files("outputs").joinpath("templates", name).read_text("utf-8"))


def _number(value: float | None, decimals: int = 0) -> str:
    return "" if value is None else f"{value:z,.{decimals}f}"


def _slack(minutes: float | None) -> str:
    """A POD that runs out for a moment must not show as 0.0."""
    return _number(minutes, 3 if minutes and -0.05 < minutes < 0 else 1)


def _of(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def render(template: str, **context: Any) -> str:
    """Every value is escaped, so users' text stays text."""
    templates = Environment(
        loader=PackageLoader("outputs"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=StrictUndefined,
    )
    templates.filters |= {"number": _number, "slack": _slack, "of": _of}
    templates.globals |= {"asset": _asset, "alarm": ALARM, "no_slack": NO_SLACK}
    return templates.get_template(template).render(context)
