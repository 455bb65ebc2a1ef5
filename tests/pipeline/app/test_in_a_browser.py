"""The way through, by clicks alone, in a made-up town of nine blocks."""

import re
import zipfile

import pytest
from playwright.sync_api import expect

import podroute
from pipeline.commands.workbench.workspace import Workspace
from pipeline.messages.wording import title
from tests.roads import STREET, degrees, draw
from tests.support import rows, write_scenario

MARKUP = "<img src=x onerror=alert(1)> Hall"
LIST = f"""\
Facility,Street Address,Hourly
{MARKUP},10 Ash St,100
North School,30 Cedar St,100
East Library,40 Birch St,100
West Gym,999 Dogwood St,100
"""
STREETS = ["Ash Street", "Birch Street", "Cedar Street", "Dogwood Street"]
FORM = {
    "dispensing.opens": "4h",
    "dispensing.closes": "14h",
    "supply.regimens_per_pallet": "1,000",
    "supply.waves.0.at": "0h",
    "supply.waves.0.regimens": "4000",
    "handling.load": "15",
    "handling.unload": "10min",
    "fleet.0.vehicles": "2",
    "fleet.0.pallets": "6",
}
COMPILING_MS = 180_000
expect.set_options(timeout=20_000)


def town(folder):
    nodes = {1 + 4 * y + x: (x * 0.3, y * 0.3) for y in range(4) for x in range(4)}
    ways = [(range(1 + 4 * y, 5 + 4 * y), STREET | {"name": name}) for y, name in enumerate(STREETS)]
    ways += [(range(1 + x, 17, 4), STREET | {"name": f"Avenue {x + 1}"}) for x in range(4)]
    for node, (number, y, x) in enumerate([(10, 0, 0.1), (30, 2, 0.5), (40, 1, 0.8)], start=100):
        nodes[node] = (x, y * 0.3 + 0.02, {"addr:housenumber": str(number), "addr:street": STREETS[y]})
    return draw(folder, nodes, ways)


@pytest.fixture
def page(browser, workbench):
    """Fails the test on a script error, or a request for anything but the workbench."""
    context, trouble = browser.new_context(viewport={"width": 1366, "height": 768}), []
    context.route(
        lambda url: not url.startswith(workbench.address),
        lambda route: (trouble.append(route.request.url), route.abort()),
    )
    page = context.new_page()
    page.on("pageerror", lambda error: trouble.append(str(error)))
    page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
    page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
    page.goto(workbench.address)
    expect(page.locator("body.ready")).to_be_attached()
    yield page
    context.close()
    assert trouble == []


def go_on(page, step, button="#next"):
    page.click(button)
    expect(page.locator(f"body.step-{step}.ready")).to_be_attached()


def search(page, button, result):
    page.click(button)
    expect(page.locator(f"{result}:visible, #trouble:visible")).to_be_visible(timeout=COMPILING_MS)
    assert page.locator("#trouble li").all_inner_texts() == []


def give_sites(page, folder):
    (folder / "list.csv").write_text(LIST)
    page.set_input_files("#list-file", folder / "list.csv")
    expect(page.locator("#list-columns [name=address]")).to_have_value("Street Address")
    page.select_option("#list-columns [name=rate_per_hour]", "Hourly")
    expect(page.get_by_text("100 · 100 · 100")).to_be_visible()
    page.get_by_label("A road file").set_input_files(town(folder))
    expect(page.get_by_text("roads.osm")).to_be_visible()
    page.click("#use-list")
    page.get_by_role("button", name="Add the depot").click()
    expect(page.locator("#next.primary")).to_be_visible()


def place_sites(page):
    expect(page.locator("#site-name")).to_have_text("State depot")
    longitude, latitude = degrees([0, 0.3])
    page.fill("#seek-text", f"{latitude:.6f}, {longitude:.6f}")
    page.get_by_role("button", name="Find").click()
    page.get_by_role("button", name="Next site").click()
    expect(page.locator("#site-name")).to_have_text("West Gym")
    expect(page.locator("canvas.streets[aria-label*='Dogwood Street']")).to_be_visible()
    pin = page.locator(".pin").bounding_box()
    page.mouse.move(pin["x"] + 20, pin["y"] + 20)
    page.mouse.down()
    page.mouse.move(pin["x"] - 106, pin["y"] + 20, steps=4)
    page.mouse.up()
    expect(page.locator("#left-to-check")).to_have_text("Every site is checked")


def fill_in_the_form(page, words):
    for name, text in FORM.items():
        page.fill(f'[name="{name}"]', text)
    page.keyboard.press("Tab")
    expect(page.locator("#totals")).to_contain_text("Supply 4,000 against a need of 4,000")
    expect(page.locator("#note-handling-load")).to_contain_text(words("Give a duration with its unit"))
    page.fill('[name="handling.load"]', "15min")


def drivers_at(path, site):
    return {row["vehicle"] for row in rows(path) if row["site"] == site}


def close_a_road(page, scenario):
    go_on(page, "review", "nav [href=review]")
    page.click("#close-road")
    for x in (300, 320):
        page.click("#map", position={"x": x, "y": x / 2})
    with page.expect_event("load"):
        page.click("#close-and-plan")
    assert podroute.load_scenario(scenario).settings.roads.closures.name == "drawn-closures.geojson"
    expect(page.locator("#verdict")).to_contain_text("No rule is broken")
    expect(page.locator("body.ready")).to_be_attached()


def test_from_a_list_of_addresses_to_the_zip(page, words, tmp_path):
    ours = tmp_path / "ours"
    give_sites(page, tmp_path)
    go_on(page, "places")
    place_sites(page)
    gym = rows(ours / "checked-places.csv")[1]
    # From the middle of its street, 126 pixels of 2.39 m to the west.
    assert [float(gym["longitude"]), float(gym["latitude"])] == pytest.approx(degrees([0.15, 0.9]), abs=2e-4)
    go_on(page, "supply")
    fill_in_the_form(page, words)
    go_on(page, "plan")
    search(page, "#make-plan", "#figures")
    same = podroute.run(ours / "scenario.toml", tmp_path / "same", until="plan", offline=True)
    assert same.files["deliveries.csv"].read_bytes() == (ours / "out" / "deliveries.csv").read_bytes()

    go_on(page, "review")
    (driver,) = drivers_at(ours / "out" / "deliveries.csv", "POD1")
    page.select_option("#driver", driver)
    page.get_by_role("button", name=f"Move {MARKUP}").first.click()
    page.click("#moving [value=move]")
    expect(page.locator("#verdict")).to_contain_text("before your edits")
    expect(page.locator("#verdict")).to_contain_text("No rule is broken")
    go_on(page, "share", "#publish")
    page.get_by_role("button", name="Run the stress test").click()
    expect(page.locator("#risk")).to_contain_text("10,000 replays")
    with page.expect_download() as download:
        page.click("#zip")

    with zipfile.ZipFile(download.value.path()) as archive:
        archive.extractall(got := tmp_path / "got")
    assert {"papers.html", "report.html", "plan.gpkg", "stress.json"} <= {path.name for path in got.iterdir()}
    assert drivers_at(got / "deliveries.csv", "POD1") - {driver}
    assert podroute.check(got / "scenario" / "scenario.toml", got / "deliveries.csv", offline=True).valid
    assert (ours / "inputs" / "list.csv").read_text() == LIST
    close_a_road(page, ours / "scenario.toml")


def test_a_block_from_a_spreadsheet_is_pasted_and_can_be_undone(page, words, tmp_path):
    page.click("#example")
    cell, sites = page.get_by_label(f"{title('name')}, row 4", exact=True), tmp_path / "ours" / "sites.csv"
    expect(cell).to_be_visible()
    before = rows(sites)
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.evaluate("text => navigator.clipboard.writeText(text)", '=1+1\tpod\tmany\r\n"A ""B"""\tpod\t75\r\n')
    cell.press("Control+V")
    expect(page.locator("#grid .wrong")).to_contain_text(words("number"))
    pasted = [(row["name"], row["rate_per_hour"]) for row in rows(sites)[2:4]]
    assert pasted == [("'=1+1", "many"), ('A "B"', "75")]
    page.click("#undo")
    expect(page.locator("#next.primary")).to_be_visible()
    assert rows(sites) == before


def test_faults_are_in_the_words_of_the_form(page, words, tmp_path):
    (ours := tmp_path / "ours").mkdir()
    write_scenario(ours)
    go_on(page, "supply", "nav [href=supply]")
    page.fill('[name="supply.waves.1.at"]', "18:00")
    page.keyboard.press("Tab")
    expect(page.locator("#note-supply-waves-1-at")).to_contain_text(words("if the event has a start"))
    go_on(page, "plan")
    expect(page.locator("#not-ready")).to_contain_text(words("Supply, Wave 2, Arrives: give a duration"))
    expect(page.locator("#not-ready")).not_to_contain_text(words("time_zero"))


def test_a_site_listed_twice_is_noted_once_and_until_it_is_fixed(page, words, tmp_path):
    (tmp_path / "list.csv").write_text(
        "Name,Address,Rate\n" + "Gym,10 Ash St,100\n" * 2 + "Hall,30 Cedar St,1O\n"
    )
    page.set_input_files("#list-file", tmp_path / "list.csv")
    expect(
        page.get_by_text(words('If it is the column for "Regimens an hour", choose it above.'))
    ).to_be_visible()
    page.select_option("#list-columns [name=rate_per_hour]", "Rate")
    expect(page.get_by_text("100 · 100 · 1O")).to_be_visible()
    page.get_by_label("A road file").set_input_files(town(tmp_path))
    expect(page.get_by_text("roads.osm")).to_be_visible()
    page.click("#use-list")
    expect(page.locator("#table-faults")).to_contain_text(f'Hall: {words("Regimens an hour is")} "1O"')
    note = page.locator("#table-faults").get_by_text(words("share a name"))
    expect(note).to_be_visible()
    page.locator("#grid tbody button").first.click()
    expect(note).to_have_count(0)


def test_a_short_supply_is_said_wherever_the_plan_is_shown(page, tmp_path):
    (ours := tmp_path / "ours").mkdir()
    scenario = write_scenario(ours)
    space = Workspace(ours)
    space.set_keys([(["supply", "waves", 2], None), (["supply", "short"], "share")])
    podroute.run(scenario, ours / "out", time_limit=1)
    supply = sum(wave["regimens"] for wave in space.read().written["supply"]["waves"])
    for step in ("plan", "review", "share"):
        go_on(page, step, f"nav [href={step}]")
        expect(page.get_by_text(f"The supply is short: {360_000 - supply:,} people go")).to_be_visible()


def test_people_going_without_come_first_and_are_never_folded_away(page, words, tmp_path):
    (ours := tmp_path / "ours").mkdir()
    start = 'time_zero = 2027-03-01T06:00:00\ntimezone = "UTC"'
    changes = {'name = "Two sites"': start, '"4h"': '"10:00"', "vehicles = 1": "vehicles = 2"}
    scenario = write_scenario(ours, changes | {"waves = [": 'short = "share"\nwaves = ['})
    podroute.run(scenario, ours / "out")
    go_on(page, "changed", "nav [href=changed]")
    page.fill("#time-now", "7h")
    page.select_option("#count-site", "A")
    page.keyboard.type("0\t")
    expect(page.locator("#saved")).to_have_text("Saved")
    search(page, "#replan", "#outcome")
    first = page.locator("#outcome-lines > *").first
    expect(first).to_have_class("notice bad")
    expect(page.locator("#outcome-lines [data-code=short_supply]")).to_have_count(1)
    expect(page.locator("#outcome-lines [data-code=short_supply]")).to_be_visible()
    expect(page.locator("#outcome-lines [data-code=now]")).to_contain_text("Mon 13:00")
    expect(page.locator("#outcome-lines details")).to_contain_text(words("has no date"))
    assert not re.search(r"minute \d|\[\[", page.locator("#outcome").text_content())


def test_something_has_changed(page, words, tmp_path):
    (ours := tmp_path / "ours").mkdir()
    scenario = write_scenario(ours, {"vehicles = 1": "vehicles = 2"})
    before = podroute.run(scenario, ours / "out").deliveries
    driver = before["vehicle"][0]
    go_on(page, "changed", "nav [href=changed]")
    page.click("#replan")
    expect(page.locator("#trouble")).to_contain_text("Give the time now")
    page.fill("#time-now", "3h")
    page.fill('[name="supply.waves.1.at"]', "6h")
    page.select_option('[name="supply.short"]', "share")
    page.select_option("#count-site", "A")
    page.keyboard.type("50000")
    page.select_option("#whose", driver)
    page.get_by_placeholder("real time").first.fill("1:10")
    page.get_by_label(driver, exact=True).check()
    expect(page.locator("#saved")).to_have_text("Saved")
    page.reload()
    expect(page.get_by_label(driver, exact=True)).to_be_checked()
    search(page, "#replan", "#outcome")
    expect(page.locator("#outcome")).to_contain_text(words("Carrying on as planned"))
    expect(page.get_by_text(words("the trips from now on"))).to_be_visible()
    expect(page.locator("#changes tr")).to_have_count(1 + len(rows(ours / "out" / "changes.csv")))

    after = podroute.check(scenario, ours / "out" / "deliveries.csv")
    own = after.deliveries[after.deliveries["vehicle"] == driver]
    assert after.valid
    assert (own["complete_minute"].min(), own["start_minute"].max() < 180) == (70, True)
    assert rows(ours / "news" / "counts.csv") == [{"id": "A", "regimens_on_hand": "50000"}]
    go_on(page, "review", "nav [href=review]")
    expect(page.locator("#verdict")).to_contain_text("under way")
