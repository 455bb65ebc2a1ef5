import json
import re
from dataclasses import replace

import pytest

import podroute
from outputs import map_data
from outputs.colors import ALARM, SlackScale
from outputs.map import map_parts
from pipeline.stages.publish import publish_stage
from tests.roads import SQUARE, STREET, draw, scenario_on, write_closures
from tests.support import AWKWARD, PLACED, STRAIGHT, refusal, write_scenario


def trips_shown(page):
    return int(re.search(r"of ([\d,]+)", page.inner_text("#count"))[1])


def test_it_opens_on_the_answer(example, open_page):
    _, result = example
    page, tightest = open_page(result.files["map.html"]), result.summary["tightest"]
    assert f"{result.min_slack_minutes:.1f} minutes" in page.inner_text(".verdict")
    assert f"{result.upper_bound_minutes:.1f}" in page.inner_text("header")
    assert "OpenStreetMap contributors" in page.inner_text(".leaflet-control-attribution")
    assert page.locator("#legend").is_visible()
    assert f"{result.summary['most_slack_minutes']:.1f}" in page.inner_text("header")
    assert f"{result.summary['vehicle_hours']:.1f}" in page.inner_text(".work")
    assert len(page.inner_text("header").split()) < 40
    assert not re.search(r"minute \d|NaN|undefined", page.text_content("#panel"))
    assert page.locator("path.pod").count() == 41
    assert page.locator("#tightest li").count() == min(result.summary["vehicles_used"], 8)
    assert page.inner_text("#tightest .tight").startswith(tightest["vehicle"])
    page.click("#by-trip")
    assert page.inner_text("#tightest li").startswith(f"{tightest['vehicle']}, trip {tightest['trip']}")


def test_the_scale_is_even_and_that_of_the_layers_until_it_is_stretched(example, open_page):
    _, result = example
    page = open_page(result.files["map.html"])
    assert page.locator("#ends span").all_inner_texts() == ["0", "120", "240", "360", "480+"]
    layer = json.loads(result.files["sites.geojson"].read_text())["features"]
    colors = [one["properties"]["color"] for one in layer if one["properties"]["kind"] == "pod"]
    drawn = page.locator("path.pod").evaluate_all("pods => pods.map((pod) => pod.getAttribute('fill'))")
    assert sorted(drawn) == sorted(colors)
    first, last = page.locator("path.leg").first, page.locator("path.leg").last
    assert last.get_attribute("stroke") == SlackScale.even(480).color(result.min_slack_minutes)
    assert float(last.get_attribute("stroke-width")) >= 2 * float(first.get_attribute("stroke-width"))
    assert page.locator("#uneven").is_hidden()
    page.check("#stretch")
    assert last.get_attribute("stroke") == "#440154"
    assert page.locator("#uneven").is_visible()


def test_a_drivers_whole_round_comes_first_once_chosen(example, open_page):
    _, result = example
    page, table = open_page(result.files["map.html"]), result.deliveries
    own = table[table["vehicle"] == result.summary["tightest"]["vehicle"]]
    page.click("#tightest button")
    assert page.locator("#chosen").bounding_box()["y"] < 80
    stops, trips = (page.locator("#chosen table").nth(n).locator("button") for n in (0, 1))
    names = result.sites.set_index("id")["name"]
    assert {text.split(". ", 1)[1] for text in stops.all_inner_texts()} == set(names[own["site"]])
    assert page.locator(".stop-number").count() == own["site"].nunique()
    assert trips.count() == own["trip"].nunique()
    trips.first.click()
    assert page.inner_text("#chosen h2").endswith("trip 1")
    page.keyboard.press("Escape")
    assert page.inner_text("#chosen h2") == own["vehicle"].iloc[0]


def test_every_rule_shows(ruled, open_page):
    page = open_page(ruled[1].files["map.html"])
    assert page.inner_text(".warning.short").startswith("SHORT SUPPLY")
    for minute, words in {
        0: "The PODs hold 440 regimens, and 0 have run out. With the short supply, 0 have ended early.",
        1: "The bases hold 1,300.",
        90: "1 of them waiting at a gate",
        150: "The PODs hold 1,140 regimens",
        2160: "0 have run out. With the short supply, 2 have ended early. The bases hold 0.",
    }.items():
        page.fill("#time", str(minute))
        assert words in page.inner_text("#now")
    for number, phrases in enumerate(
        [
            (
                "No unloading before Mon 08:00",
                "200 regimens on hand",
                "stop here: Vans",
                "1,200 people go without",
            ),
            ("needs 600 regimens by Mon 16:00", "50% of its need"),
        ]
    ):
        page.locator("path.pod").nth(number).dispatch_event("click")
        shown = page.locator(".leaflet-popup").last.inner_html()
        assert [one for one in phrases if one not in shown] == []
        assert "NaN" not in shown
    page.evaluate("planMap.choose(planMap.find('V', 1))")
    for words in ("Arrives Mon 07:15, and waits 45 min", "7 cases, loose", "from Mon 07:00 until Mon 15:00"):
        assert words in page.inner_text("#chosen")


def test_another_page_can_draw_it_again_with_new_data(example, ruled, tmp_path, open_page):
    first, second = (
        open_page(one[1].files["map.html"]).text_content("#plan-data") for one in (example, ruled)
    )
    parts, file = map_parts(), tmp_path / "host.html"
    file.write_text(
        f"<!DOCTYPE html><meta charset=utf-8><style>{parts.style} body {{ height: 700px }}</style>"
        f"{parts.panel}<div id=map></div><script>{parts.script}</script><script>const data = [], table = 0;"
        "const view = new PlanMap(L.map('map'), { onDriver: (one) => data.push(one.vehicle),"
        "onStop: (one) => data.push(one.site.id) > 0, onSite: (one) => data.push(one.kind) > 0 });</script>",
        encoding="utf-8",
    )
    page = open_page(file)
    for shown, pods in ((first, 41), (second, 3), (second, 3)):
        page.evaluate("(text) => view.show(JSON.parse(text))", shown)
        assert page.locator("path.pod").count() == pods
    assert page.locator("#vehicle option").all_inner_texts() == ["All", "V"]
    page.click("#tightest button")
    page.click("text=Trip 2")
    page.evaluate("(text) => view.show(JSON.parse(text))", second)
    page.click("#chosen td button")
    page.locator("path.pod").first.dispatch_event("click")
    assert page.evaluate("data") == ["V", "A", "pod"]
    assert not page.locator(".leaflet-popup").count()


def test_each_filter_agrees_with_the_deliveries(example, open_page):
    _, result = example
    page = open_page(result.files["map.html"])
    table = result.deliveries.join(result.sites.set_index("id")["jurisdiction"], on="site")

    def check(rows):
        assert trips_shown(page) == rows.groupby(["vehicle", "trip"]).ngroups

    page.click("#by-trip")
    page.select_option("#wave", "2")
    check(table[table["start_minute"].between(180, 359.9)])
    page.select_option("#wave", "")
    check(table)
    for column, value in {"base": "LDC", "vehicle": "RSS-01", "jurisdiction": "Hollows"}.items():
        page.select_option(f"#{column}", value)
        check(table[table[column] == value])
        page.select_option(f"#{column}", "")
    page.fill("#slack", str(result.min_slack_minutes + 1))
    check(table[table["slack_minutes"] <= result.min_slack_minutes + 1])


def test_a_trip_and_a_pod_by_keyboard_on_a_phone(example, open_page):
    _, result = example
    page, table, tightest = open_page(result.files["map.html"]), result.deliveries, result.summary["tightest"]
    page.set_viewport_size({"width": 380, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 380
    page.press("#by-trip", "Enter")
    page.press("#tightest button", "Enter")
    stops = table[(table["vehicle"] == tightest["vehicle"]) & (table["trip"] == tightest["trip"])]
    assert page.locator("#chosen td:last-child").all_inner_texts() == [
        f"{s:.1f}" for s in stops["slack_minutes"]
    ]
    assert page.locator(".stop-number").all_inner_texts() == list(map(str, stops["stop"]))
    assert page.locator("path.leg").count() == len(stops)
    assert page.locator(".arrow").count()
    page.keyboard.press("Escape")
    assert page.locator("#listing").is_visible()

    page.fill("#search", "eastbank libr")
    page.keyboard.press("Enter")
    own = table[table["site"] == "P18"].sort_values("complete_minute")
    assert page.locator(".leaflet-popup td:nth-child(3)").all_inner_texts() == [
        f"{n:,}" for n in own["regimens"]
    ]
    assert f"slack {own['slack_minutes'].min():.1f} min" in page.text_content(".chart")


def test_the_slider_moves_trucks_and_stock(example, open_page):
    _, result = example
    page, table = open_page(result.files["map.html"]), result.deliveries
    page.fill("#time", "20")
    assert page.locator(".truck").count() == table[table["start_minute"] <= 20]["vehicle"].nunique()
    before = page.locator(".truck").first.bounding_box()
    page.press("#time", "ArrowRight")
    assert page.inner_text("#now").startswith("Mon 06:21")
    assert page.locator(".truck").first.bounding_box() != before

    page.fill("#time", "600")
    received = table[(table["complete_minute"] <= 600) & (table["site"] != "LDC")]["regimens"].sum()
    assert f"hold {received - 2 * result.sites['rate_per_hour'].sum():,.0f} regimens" in page.inner_text(
        "#now"
    )
    page.click("#timeless")
    assert not page.locator(".truck").count()


def test_names_stay_text_and_negative_slack_is_more_than_a_colour(awkward, open_page):
    page = open_page(awkward.files["map.html"])
    assert page.inner_text("h1") == "<b>{{x}}</title>"
    assert "straight-line estimates" in page.inner_text("header")
    leg = page.locator("path.leg").last
    assert (leg.get_attribute("stroke"), leg.get_attribute("stroke-dasharray")) == (ALARM, "8 6")
    for number, name in enumerate(AWKWARD):
        page.locator("path.pod").nth(number).dispatch_event("click")
        assert page.locator(".leaflet-popup strong").last.text_content() == name
    for minute, shown in {29: "Sat 23:59 EDT", 120: "Sun 01:30 EDT", 180: "Sun 01:30 EST"}.items():
        page.fill("#time", str(minute))
        assert page.inner_text("#now").startswith(shown)


def test_closures_and_long_snaps_show(tmp_path, open_page):
    draw(tmp_path, SQUARE, [([1, 2], STREET), ([2, 3, 4, 1], STREET)])
    closed = write_closures(tmp_path, Flood=[(0.5, -0.1), (0.5, 0.1)])
    result = podroute.run(
        scenario_on(tmp_path, [(0, 0), (1.4, 0.5)], closed), tmp_path / "out", strategy="single-pure"
    )
    page = open_page(result.files["map.html"])
    assert (page.locator("path.closure").count(), page.locator("path.gap").count()) == (2, 2)
    assert "400 m from a usable road" in page.inner_text("#doubts")


def test_the_candidates_for_a_site_that_is_not_placed_show(tmp_path, open_page):
    house = {"addr:housenumber": "9", "addr:street": "Elm Street"}
    draw(tmp_path, {1: (0, 0, house), 2: (9, 0, house)}, [([1, 2], STREET)])
    sites = "id,kind,address,rate_per_hour\nD,depot,9 Elm St,\nA,pod,1 Oak Rd,5\n"
    refusal(
        write_scenario(tmp_path, {'matrix = "minutes.csv"': 'osm = "roads.osm"'}, sites=sites),
        out=tmp_path / "out",
    )
    page = open_page(tmp_path / "out/map.html")
    assert page.locator(".leaflet-marker-icon .candidate").count() == 2
    page.click("#doubts button")
    assert "km apart" in page.inner_text(".leaflet-popup")


def test_three_thousand_sites(tmp_path, open_page):
    pods = "".join(f"P{n},School {n},pod,{n // 60 / 100},{n % 60 / 100 + 1},1\n" for n in range(3000))
    result = podroute.run(
        write_scenario(tmp_path, STRAIGHT, sites=PLACED + pods), tmp_path / "out", until="geocode"
    )
    assert result.files["map.html"].stat().st_size < 2e6
    page = open_page(result.files["map.html"])
    page.fill("#search", "school 2999")
    page.keyboard.press("Enter")
    assert page.inner_text(".leaflet-popup strong") == "School 2999"


def test_tiles_are_asked_for_only_on_request_and_may_be_refused(tmp_path, server, browser):
    server.usual = lambda _: 403
    more = f'[services]\ntiles = "{server.url}/{{z}}/{{x}}/{{y}}.png"\ntiles_credit = "<Our GIS>"'
    result = podroute.run(
        write_scenario(tmp_path, STRAIGHT, sites=PLACED, more=more), tmp_path / "out", strategy="single-pure"
    )
    with browser.new_page() as page:
        page.goto(result.files["map.html"].as_uri())
        assert server.seen == []
        page.check("#tiles")
        page.wait_for_selector("#no-tiles")
        assert "<Our GIS>" in page.inner_text(".leaflet-control-attribution")
        assert page.locator("path.leg").count()


@pytest.mark.parametrize(("key", "caution"), [("", "watermark"), ("?key=1", "can be read by everyone")])
def test_cartos_key(tmp_path, key, caution):
    more = f'[services]\ntiles = "https://a.basemaps.cartocdn.com/light_all/{{z}}/{{x}}/{{y}}.png{key}"'
    file = write_scenario(tmp_path, STRAIGHT, sites=PLACED, more=more)
    assert caution in podroute.run(file, tmp_path / "out", until="geocode").warnings[0]


def test_a_trip_whose_times_do_not_fit_its_stops_is_not_drawn(tmp_path, monkeypatch):
    def with_a_stop_lost(_, content, around):
        plan = replace(content.plan, trips=content.plan.trips.assign(stops=9))
        map_data.map_data(replace(content, plan=plan), around)

    monkeypatch.setattr(publish_stage, "write_map", with_a_stop_lost)
    with pytest.raises(ValueError, match="do not fit"):
        podroute.run(
            write_scenario(tmp_path, STRAIGHT, sites=PLACED), tmp_path / "out", strategy="single-pure"
        )
