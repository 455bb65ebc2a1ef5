"""The way through, by clicks alone, in a made-up town of nine blocks."""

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


def set_time(page, text, shown):
    page.fill("#time-now", text)
    page.keyboard.press("Enter")
    expect(page.locator("#figure-time b")).to_have_text(shown)


def test_a_late_wave_a_lost_truck_and_a_wrong_entry_over_midnight(planned_event, page, words):
    go_on(page, "changed", "nav [href=changed]")
    set_time(page, "19:00", "Mon 19:00")
    wave = page.get_by_label("Day and time of wave 3")
    wave.fill("Mon 09:00")
    wave.press("Enter")
    page.get_by_role("button", name="No, go back").click()
    expect(wave).to_have_value("Mon 09:00")
    wave.fill("09:00")
    wave.press("Enter")
    expect(wave).to_have_value("Tue 09:00")
    expect(page.locator("#figure-dry b")).to_have_text("Tue 04:00")

    set_time(page, "00:30", "Tue 00:30")
    page.get_by_label("Lost: D-02").press("Enter")
    expect(page.get_by_label("Back: D-02")).to_be_focused()
    expect(page.locator("#figure-people b")).to_have_text("4,000 go without")
    expect(page.locator("#alarms > *").first).to_have_attribute("data-code", "people_go_without")
    page.keyboard.press("ArrowDown")
    expect(page.get_by_label("Lost: D-03")).to_be_focused()
    expect(page.locator("#drivers button:not([tabindex='-1'])")).to_have_count(1)
    page.get_by_role("button", name="Correct").first.click()
    page.fill("#row-form [name=vehicle]", "D-01")
    page.keyboard.press("Enter")
    expect(page.locator("#figure-people b")).to_have_text("8,000 go without")

    search(page, "#replan", "#offers")
    expect(page.locator("[data-kind=carry_on] td").first).to_have_text("8,000")
    expect(page.locator("[data-kind=carry_on] button")).to_have_count(0)
    search(page, "[data-kind=small_change] > button", "#outcome")
    expect(page.get_by_role("link", name="Open the new papers")).to_be_in_viewport()
    expect(page.locator("#outcome dt").first).to_have_text("D-01")
    expect(page.locator("#outcome dd").first).to_contain_text("Shipment 5: Canceled.")
    expect(page.locator("#figure-people b")).to_contain_text("will wait")
    assert [(row["time"], row["event"], row["vehicle"]) for row in rows(planned_event / "events.csv")] == [
        ("2027-03-02 09:00", "wave", ""),
        ("2027-03-02 00:30", "lost", "D-01"),
    ]
    go_on(page, "plan", "nav [href=plan]")
    expect(page.locator("#figures")).to_contain_text("least remaining slack")
    page.click("#make-plan")
    expect(page.locator("#start-over")).to_be_visible()


def test_clicks_log_a_trip_and_a_shortage_is_shared_with_one_more(planned_event, page, words):
    go_on(page, "changed", "nav [href=changed]")
    set_time(page, "10:05", "Mon 10:05")
    page.get_by_label("Loading: shipment 3 of D-01", exact=True).click()
    expect(page.get_by_label("Shipment 3: loading from Mon 10:05, as logged")).to_be_visible()
    expect(page.get_by_label("Shipment 4: taken as loading from Mon 10:00")).to_be_visible()
    page.get_by_role("button", name="+15 min").click()
    page.get_by_label("Drove off: shipment 4 of D-02").click()
    expect(page.get_by_label("Shipment 4: loading from Mon 10:05, as logged")).to_be_visible()
    page.get_by_label("Lost: D-02").click()
    set_time(page, "10:50", "Mon 10:50")
    page.get_by_role("button", name="Done: Ash").click()
    expect(page.locator("#log .row").first).to_contain_text(f"{words('done at')} Ash (A)")

    search(page, "#replan", "#too-little")
    expect(page.locator("#too-little-why")).to_contain_text("4,000")
    search(page, "#share", "#offers")
    assert Workspace(planned_event).read().written["supply"]["short"] == "share"
    expect(page.locator("[data-kind=small_change] td").first).to_have_text("4,000")
    go_on(page, "supply", "nav [href=supply]")
    expect(page.locator("#under-way")).to_be_visible()
    expect(page.locator("#totals")).to_be_empty()
    go_on(page, "share", "nav [href=share]")
    with page.expect_popup() as opened:
        page.click("#after-action")
    expect(opened.value.locator("body")).to_contain_text("D-02 is out of action")
