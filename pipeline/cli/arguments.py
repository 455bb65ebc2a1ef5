"""The command line. Each command imports its work when it runs, so that `--help` answers at once."""

import json
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from pipeline.cli import terminal
from pipeline.messages import CommandOutput, InputError, Message

app = typer.Typer(
    add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
)

ScenarioPath = Annotated[Path, typer.Argument(metavar="SCENARIO", help="The scenario's TOML file.")]
Deliveries = Annotated[
    Path,
    typer.Argument(
        metavar="DELIVERIES.csv", help="Columns: vehicle, trip, start_minute, stop, site, regimens."
    ),
]
Out = Annotated[
    Path, typer.Option(metavar="DIR", help="The results folder. Earlier results move to previous/ in it.")
]
Seed = Annotated[int, typer.Option(metavar="N", help="The same seed gives the same result.")]
RouteLimits = Annotated[
    str | None,
    typer.Option(
        metavar="DURATIONS", help="For the paper's strategies: soft limits on a route.  [default: 2h,4h,6h]"
    ),
]
Enough = Annotated[
    str | None, typer.Option(metavar="6h|95%", help="Keep this much slack, with the least work.")
]
Steady = Annotated[
    bool | None,
    typer.Option("--steady/--no-steady", help=("Give each POD one driver, and each driver one round.")),
]
TimeLimit = Annotated[
    float | None,
    typer.Option(metavar="SECONDS", help=("Search this long, and not for a fixed amount of work.")),
]
Now = Annotated[
    str, typer.Option(metavar="TIME", help='The time now, such as 5h, 14:30, "Tue 07:00" or now.')
]
Events = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE",
        help="What has happened. Columns: time and event, which is wave (with wave, regimens), left or not "
        "left (shipment), delivered (shipment, site), lost or back (vehicle), or count or rate "
        "(site, regimens).",
    ),
]
WholeLog = Annotated[
    bool, typer.Option("--whole-log", help="Take --events in place of the log that the plan holds.")
]
Graphml = Annotated[bool, typer.Option("--graphml", help="Also write the truck's roads as roads.graphml.")]
Offline = Annotated[bool, typer.Option("--offline", help="Forbid any use of the network.")]


def _spread(what: str) -> object:
    return typer.Option(metavar="SHARE", help=f"Assume that one in six {what}. 0 turns it off.")


def _call(command: str, options: dict[str, Any]) -> Any:
    """Each command's function takes the same options, under the same names."""
    with terminal.plain_errors(), terminal.showing_progress() as progress:
        return getattr(import_module(f"pipeline.commands.{command}"), command)(**options, progress=progress)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        terminal.say(f"podroute {version('podroute')}")
        raise typer.Exit


@app.callback()
def podroute(
    _version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Plan truck deliveries of emergency medication to points of dispensing (PODs).

    To try it: podroute app demo
    """


@app.command("app")
def workbench(
    folder: Annotated[
        Path, typer.Argument(metavar="[DIR]", help="The folder that holds the scenario, or a new one.")
    ] = Path(),
    port: Annotated[
        int, typer.Option(metavar="N", min=0, max=65535, show_default=False, help="[default: any free one]")
    ] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
    offline: Offline = False,
) -> None:
    """Open the workbench: from a spreadsheet to printed papers, in your browser."""
    with terminal.plain_errors():
        import webbrowser

        from pipeline.app.server import Workbench

        server = Workbench(folder, port=port, offline=offline)
    terminal.say(server.address)
    typer.echo("The workbench is at that address. Keep this window open, and press Ctrl-C to end.", err=True)
    if not no_browser:
        webbrowser.open(server.address)
    server.serve()


@app.command()
def run(
    scenario: ScenarioPath,
    out: Out,
    until: Annotated[
        Literal["geocode", "matrix", "assign", "plan"] | None, typer.Option(help="Stop after this stage.")
    ] = None,
    strategy: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="best (the default), paper, or one of the paper's schedules: single-pure, double-pure, "
            "double-modified, double-hybrid, all-at-once, all-at-once-modified. Join two with / for the "
            "depot and the LDCs. Add +dvi to improve the quantities.",
        ),
    ] = None,
    route_limits: RouteLimits = None,
    plan: Annotated[
        Path | None, typer.Option(metavar="DELIVERIES.csv", help="Publish this plan in place of making one.")
    ] = None,
    enough: Enough = None,
    steady: Steady = None,
    seed: Seed = 0,
    time_limit: TimeLimit = None,
    offline: Offline = False,
    graphml: Graphml = False,
) -> None:
    """Plan a scenario, and write its deliveries, map, report, papers and GIS files."""
    result = _call("run", locals())
    _tell_plan(result)


def _tell_plan(result: Any) -> None:
    terminal.warn(result.warnings)
    best_first = ("map.html", "report.html", "deliveries.csv", "sites.csv")
    terminal.say(
        *result.headline, f"Open {next(result.files[name] for name in best_first if name in result.files)}"
    )


@app.command()
def status(
    scenario: ScenarioPath,
    deliveries: Deliveries,
    now: Now,
    events: Events = None,
    whole_log: WholeLog = False,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="Also write the after-action record: what was planned, and what happened."
        ),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the result as JSON.")] = False,
    offline: Offline = False,
) -> None:
    """Say where things stand in mid-event, and who goes without if the plan goes on."""
    found = _call("status", {name: value for name, value in locals().items() if name != "as_json"})
    terminal.warn(found.warnings)
    terminal.say(*([json.dumps(found.summary, indent=1)] if as_json else found.headline))
    if found.files and not as_json:
        terminal.say(f"Open {found.files['after_action.html']}")


@app.command()
def replan(
    scenario: ScenarioPath,
    deliveries: Deliveries,
    out: Out,
    now: Now,
    events: Events = None,
    whole_log: WholeLog = False,
    lost: Annotated[
        list[str] | None, typer.Option(metavar="VEHICLE", help="It makes no more stops. Repeatable.")
    ] = None,
    counts: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Stock as counted now: id, regimens_on_hand.")
    ] = None,
    max_drivers: Annotated[
        int | None,
        typer.Option(metavar="N", help="The most slack that changes no more than N drivers' trips."),
    ] = None,
    until: Annotated[Literal["plan"] | None, typer.Option(help="Write only the tables and the map.")] = None,
    enough: Enough = None,
    steady: Steady = None,
    seed: Seed = 0,
    time_limit: TimeLimit = None,
    offline: Offline = False,
    graphml: Graphml = False,
) -> None:
    """Something has changed. Keep what has happened, and plan the rest with few changes."""
    result = _call("replan", locals() | {"lost": lost or ()})
    _tell_plan(result)


@app.command()
def check(
    scenario: ScenarioPath,
    deliveries: Deliveries,
    as_json: Annotated[bool, typer.Option("--json", help="Print the result as JSON.")] = False,
    offline: Offline = False,
) -> None:
    """Score any plan, and list each rule it breaks. Exits with 1 if there is one."""
    verdict = _call("check", {"scenario": scenario, "deliveries": deliveries, "offline": offline})
    terminal.warn(verdict.warnings)
    terminal.say(*([json.dumps(verdict.summary, indent=1)] if as_json else verdict.headline))
    raise typer.Exit(0 if verdict.valid else 1)


@app.command()
def compare(
    scenario: ScenarioPath,
    out: Out,
    route_limits: RouteLimits = None,
    seed: Seed = 0,
    offline: Offline = False,
) -> None:
    """Is the LDC worth it? Rank every strategy, with and without the LDCs."""
    result = _call("compare", locals())
    terminal.tell([*result.headline, Message("wrote", folder=out, names=result.files)], result.warnings)


@app.command()
def stress(
    scenario: ScenarioPath,
    deliveries: Deliveries,
    out: Out,
    waves_late: Annotated[
        str, typer.Option(metavar="DURATION", help="Make every wave this late, such as 2h.")
    ] = "0",
    travel_spread: Annotated[str, _spread("drives take over this much longer")] = "0.25",
    handling_spread: Annotated[str, _spread("loads and stops take over this much longer")] = "0.25",
    demand_spread: Annotated[str, _spread("PODs have over this many more people")] = "0.15",
    runs: Annotated[int, typer.Option(metavar="N", help="How many times to replay the plan.")] = 10_000,
    seed: Seed = 0,
    offline: Offline = False,
) -> None:
    """Will it hold? Replay a plan with late waves, slow roads and larger crowds."""
    result = _call("stress", locals())
    terminal.tell([*result.headline, Message("wrote", folder=out, names=result.files)], result.warnings)


@app.command()
def size(
    scenario: ScenarioPath,
    out: Out,
    base: Annotated[
        str | None, typer.Option(metavar="ID", help="Whose vehicles vary.  [default: the depot]")
    ] = None,
    fleet: Annotated[
        str | None, typer.Option(metavar="NAME", help="Which group varies.  [default: the largest]")
    ] = None,
    sizes: Annotated[
        str | None, typer.Option(metavar="N,N,...", help="The numbers of vehicles to try.")
    ] = None,
    target: Annotated[
        str | None, typer.Option(metavar="DURATION", help="Find the fewest vehicles that give this slack.")
    ] = None,
    seed: Seed = 0,
    offline: Offline = False,
) -> None:
    """How many trucks? Set slack against the number of vehicles in one group."""
    result = _call("size", locals())
    names = [name for name in result.files if name not in set(result.sizing["plan"])]
    terminal.tell(
        [*result.headline, Message("wrote", folder=out, names=[*names, "a plan for each size"])],
        result.warnings,
    )


@app.command()
def simplify(scenario: ScenarioPath, out: Out, seed: Seed = 0, offline: Offline = False) -> None:
    """What does a simpler plan cost? Set slack against workload, for free and steady plans."""
    result = _call("simplify", locals())
    names = [name for name in result.files if name not in result.plans]
    terminal.tell(
        [*result.headline, Message("wrote", folder=out, names=[*names, "each plan"])], result.warnings
    )


@app.command()
def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write. Nothing is overwritten.")],
    example: Annotated[bool, typer.Option("--example", help="Write the bundled, made-up county.")] = False,
    county_rules: Annotated[
        bool, typer.Option("--county-rules", help="With --example: add a gate, a hospital and vans.")
    ] = False,
    sites: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Your own list: CSV, xlsx, xls, ods, KML, KMZ or another GIS file.",
        ),
    ] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(metavar="name=HEADING", help="Say which heading a column has. Repeatable."),
    ] = None,
    osm: Annotated[
        str | None, typer.Option(metavar="FILE|URL", help="An OpenStreetMap extract of the area.")
    ] = None,
    county: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help='The area, such as "Montgomery, MD". Repeatable.')
    ] = None,
    boundaries: Annotated[
        str | None, typer.Option(metavar="FILE|URL", help="Your own copy of the Census file of counties.")
    ] = None,
    population: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Where people live, to work out the PODs' rates.")
    ] = None,
    address_ranges: Annotated[
        list[str] | None,
        typer.Option(metavar="FILE|URL", help="Centerlines with house numbers, such as TIGER's. Repeatable."),
    ] = None,
    offline: Offline = False,
) -> None:
    """Write a commented scenario and its sites table, to start from."""
    with terminal.plain_errors(), terminal.showing_progress() as progress:
        from pipeline.commands.init import start_from_list, write_example

        if example and any((sites, column, osm, county, boundaries, population, address_ranges)):
            raise InputError.of("example_with_options", "--example")
        if county_rules and not example:
            raise InputError.of("rules_without_example", "--county-rules")
        if example:
            run_it = Message(
                "run_command", scenario=write_example(folder, county_rules=county_rules), out=folder / "out"
            )
            output = CommandOutput([Message("wrote_example", folder=folder), run_it])
        elif sites:
            output = start_from_list(
                folder,
                sites,
                columns=column or (),
                osm=osm,
                counties=county or (),
                boundaries=boundaries,
                population=population,
                address_ranges=address_ranges or (),
                offline=offline,
                progress=progress,
            )
        else:
            raise InputError.of("nothing_to_start_from", "podroute init")
    terminal.tell(*output)


def main() -> None:
    terminal.tolerate_any_name()
    app(prog_name="podroute")
