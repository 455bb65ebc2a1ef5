import podroute
from outputs.colors import ALARM
from tests.support import STRAIGHT, write_scenario

AWKWARD = [
    "O`Neil Clinic",
    "Bldg\\2",
    "Lot ${A}",
    "A <annex>",
    "{{TBD}}",
    "Room {#4",
    "A</script>B",
    "<!--<script>",
]


def test_the_map_opens_on_the_tightest_wave(example, open_page):
    _, result = example
    page = open_page(result.files["map.html"])
    assert f"{result.min_slack_minutes:.1f} minutes" in page.inner_text(".verdict")
    assert "OpenStreetMap contributors" in page.inner_text(".leaflet-control-attribution")
    assert page.locator("#legend").is_visible()
    assert page.locator("path.pod").count() == 40
    assert 0 < page.locator("path.trip").count() < result.summary["trips"]
    assert page.locator("path.trip").last.get_attribute("stroke") == "#440154"

    page.select_option("#wave", "")
    assert page.locator("path.trip").count() == result.summary["trips"]
    page.locator("path.trip").last.dispatch_event("click")
    assert f"{round(result.min_slack_minutes, 1):g}" in page.inner_text(".leaflet-popup")


def test_names_stay_text_and_negative_slack_is_an_alarm(tmp_path, open_page):
    pods = "".join(f"P{n},{name},pod,0.01,0.0{n + 1},10\n" for n, name in enumerate(AWKWARD))
    sites = "id,name,kind,latitude,longitude,rate_per_hour\nD,,depot,0,0.001,\n" + pods
    changes = STRAIGHT | {'"24h"': '"0h"', "Two sites": "<b>{{x}}</title>"}
    result = podroute.run(
        write_scenario(tmp_path, changes, sites=sites), tmp_path / "out", strategy="single-pure"
    )
    page = open_page(result.files["map.html"])
    assert page.inner_text("h1") == "<b>{{x}}</title>"
    assert "straight-line estimates" in page.inner_text("#panel")
    assert page.locator("path.trip").last.get_attribute("stroke") == ALARM
    for number, name in enumerate(AWKWARD):
        page.locator("path.pod").nth(number).dispatch_event("click")
        assert page.locator(".leaflet-popup strong").last.text_content() == name
