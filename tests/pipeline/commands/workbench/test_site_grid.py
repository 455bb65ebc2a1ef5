import openpyxl
import pytest

import podroute
from pipeline.commands.workbench.site_grid import choose_column, save_grid, site_grid
from pipeline.commands.workbench.site_pins import pin_site
from pipeline.commands.workbench.workspace import Workspace
from tests.support import STRAIGHT, write_scenario

SITES = """\
id,name,kind,latitude,longitude,rate_per_hour
D,,depot,39,-77,
A,Ash,pod,39.1,-77,1200
B,Elm,pod,39.2,-77,5
"""


def edit(space, change):
    grid = site_grid(space, space.read())
    change(grid.rows, grid.headings)
    save_grid(space, space.read(), grid.headings, grid.rows)
    return podroute.load_scenario(space.scenario)


def rename(rows, headings):
    rows[1][headings.index("name")] = "Añejo"


def test_a_plain_table_is_saved_in_place(tmp_path):
    write_scenario(tmp_path, STRAIGHT, sites=SITES)
    edit(Workspace(tmp_path), rename)
    assert (tmp_path / "sites.csv").read_text("utf-8-sig") == SITES.replace("Ash", "Añejo")


@pytest.mark.parametrize("kind", ["workbook", "semicolons", "title"])
def test_any_other_is_left_alone_and_its_copy_means_the_same(tmp_path, kind):
    text = {"semicolons": SITES.replace(",", ";").replace(".", ",").replace("1200", "1.200")}.get(kind, SITES)
    name = "list.xlsx" if kind == "workbook" else "sites.csv"
    write_scenario(tmp_path, STRAIGHT | {"sites.csv": name}, sites="Our sites\n" * (kind == "title") + text)
    book = openpyxl.Workbook()
    for line in SITES.splitlines():
        book.active.append(line.split(","))
    book.save(tmp_path / "list.xlsx")
    own = (tmp_path / name).read_bytes()
    ash = edit(Workspace(tmp_path), rename).sites[1]
    assert (ash.name, ash.lonlat, ash.demand.rate_per_hour) == ("Añejo", (-77, 39.1), 1200)
    assert (tmp_path / name).read_bytes() == own


def test_a_checked_place_follows_its_site_and_goes_with_it(tmp_path):
    no_ids = "".join(line.partition(",")[2] for line in SITES.splitlines(keepends=True))
    write_scenario(tmp_path, STRAIGHT | {'base = "D"': 'base = "DEPOT"'}, sites=no_ids)
    space = Workspace(tmp_path)
    for site in ("POD1", "POD2"):
        pin_site(space, space.read(), site, (-77.5, 39.5))
    assert set(edit(space, lambda rows, _: rows.pop(1)).corrections) == {"POD2"}
    assert set(edit(space, rename).corrections) == {"POD2"}
    assert not edit(
        space, lambda rows, headings: rows[1].__setitem__(headings.index("latitude"), "39.3")
    ).corrections
    pin_site(space, space.read(), "POD2", (-77.5, 39.5))
    assert podroute.load_scenario(space.scenario).corrections == {"POD2": (-77.5, 39.5)}


def test_a_column_can_be_taken_for_another(tmp_path):
    write_scenario(tmp_path, STRAIGHT, sites=SITES)
    space = Workspace(tmp_path)
    choose_column(space, space.read(), "regimens", "rate_per_hour")
    assert podroute.load_scenario(space.scenario).sites[1].need(1) == 1200
