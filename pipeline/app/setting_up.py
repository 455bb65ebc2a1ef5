"""The addresses of steps 1 to 3: sites, places, and supply and fleet."""

from pipeline.app.api import Api
from pipeline.app.bench import Bench
from pipeline.app.jobs import Job
from pipeline.commands.init import write_example
from pipeline.commands.workbench import beginning, pins, site_grid, supply_form
from pipeline.progress import Said


def add_sites(api: Api, bench: Bench) -> None:
    space = bench.space

    @api.changes
    def example() -> None:
        write_example(space.folder)

    @api.does
    def preview(file: str, columns: dict[str, str]) -> object:
        return beginning.preview_list(space, file, columns)

    @api.changes
    def begin(given: beginning.Beginning) -> None:
        inputs = space.version().inputs

        def work(job: Job) -> Said:
            with space.changing(inputs):
                return beginning.begin_with(space, given, job.progress)

        bench.jobs.start("begin", work)

    @api.shows
    def grid() -> object:
        return site_grid.site_grid(space, bench.scenario())

    @api.changes
    def save_grid(headings: list[str], rows: list[list[str]]) -> object:
        bench.remember(site_grid.save_grid(space, bench.scenario(), headings, rows))
        return grid()

    @api.changes
    def choose_column(column: str, heading: str) -> object:
        site_grid.choose_column(space, bench.scenario(), column, heading)
        return grid()


def add_places(api: Api, bench: Bench) -> None:
    @api.shows
    def places() -> object:
        found = bench.places()
        return {
            "pins": found.pins,
            "warnings": found.warnings,
            "ground": found.ground,
            "bounds": found.streets.bounds,
        }

    @api.shows
    def streets(west: float, south: float, east: float, north: float) -> object:
        return bench.last_places().streets.within(west, south, east, north)

    @api.shows
    def find_street(text: str, longitude: float, latitude: float) -> object:
        return bench.last_places().streets.search(text, (longitude, latitude))

    @api.shows
    def read_point(text: str) -> object:
        return pins.read_point(text)

    @api.changes
    def pin(site: str, point: tuple[float, float] | None) -> None:
        pins.pin_site(bench.space, bench.scenario(), site, point)


def add_supply(api: Api, bench: Bench) -> None:
    @api.shows
    def form() -> object:
        return supply_form.filled_form(bench.scenario())

    @api.changes
    def fill_in(address: list[str | int], text: str) -> object:
        supply_form.fill_in(bench.space, address, text)
        return form()

    @api.changes
    def add_row(address: list[str | int]) -> object:
        supply_form.add_row(bench.space, bench.scenario(), address)
        return form()

    @api.changes
    def remove_row(address: list[str | int], row: int) -> object:
        supply_form.remove_row(bench.space, bench.scenario(), address, row)
        return form()
