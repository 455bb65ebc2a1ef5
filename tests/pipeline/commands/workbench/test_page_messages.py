from pipeline.commands.workbench.site_grid import site_grid
from pipeline.commands.workbench.supply_form import filled_form
from pipeline.commands.workbench.workspace import Workspace
from tests.support import write_scenario


def opened(folder, changes=(), **files):
    space = Workspace(write_scenario(folder, changes, **files).parent)
    return site_grid(space, space.read()), filled_form(space.read())


def test_a_fault_is_shown_at_its_own_cell(tmp_path):
    sites = (
        "id,kind,rate_per_hour,allowed_fleets,latitude,longitude\nD,depot,,,,\nA,pod,1,Vans,,\nB,pod,1,,0,0\n"
    )
    grid, _ = opened(tmp_path, sites=sites)
    assert {one.address for one in grid.faults} == {(1, "allowed_fleets"), (2, "latitude")}
    assert all(one.beside in one.text and ";" in one.beside for one in grid.faults)


def test_a_warning_is_on_the_page_where_it_can_be_fixed(tmp_path):
    sites = "id,kind,rate_per_hour,Facility Name,Site Name\nD,depot,,a,b\nA,pod,1,c,d\nB,pod,1,e,f\n"
    grid, form = opened(tmp_path, {"regimens = 125000": "regimens = 125.000"}, sites=sites)
    assert [one.text for one in grid.warnings] == [
        "sites.csv: Name could be any of Facility Name, Site Name; choose it under Columns."
    ]
    assert [one.text for one in form.warnings] == [
        "regimens = 125.000 is read as 125. If it means thousands, write 125000."
    ]
