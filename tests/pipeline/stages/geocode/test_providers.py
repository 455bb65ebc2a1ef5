"""The online geocoders, on mocks that fail as the real ones are reported to."""

import csv
import io
import re

import pytest

import podroute
from geo.geocoding.online import census
from tests.mocks import WEB_PAGE, cut_short, hang_up
from tests.support import STRAIGHT, refusal, rows, write_scenario


def scenario(folder, server, addresses, *providers, heading="address"):
    pods = "".join(f"P{n},pod,,,1,{text}\n" for n, text in enumerate(addresses, start=1))
    sites = f"id,kind,latitude,longitude,rate_per_hour,{heading}\nD,depot,39,-77,\n{pods}"
    services = f'census = "{server.url}/geocoder"\nnominatim = "{server.url}"'
    more = f"[services]\n{services}\n" + (f"[geocoding]\nproviders = {list(providers)}\n" * bool(providers))
    return write_scenario(folder, STRAIGHT, sites=sites, more=more)


def elm(count):
    return [f'"{n} Elm St, Olney, MD"' for n in range(1, count + 1)]


def sent(seen):
    return list(csv.reader(re.findall(r"^\d+,.*", seen.body.decode(), re.MULTILINE)))


def batch(misses=None):
    """Rows come back in reverse, and as long as a geographies reply."""

    def answer(seen):
        text = io.StringIO()
        for key, line, *_ in reversed(sent(seen)):
            found = ["Match", "Exact", line, f"-77.0,{39 + int(line.split()[0]) / 1000}", *"1R2345"]
            csv.writer(text).writerow([key, line, *([misses[line]] if line in (misses or {}) else found)])
        return text.getvalue().encode()

    return answer


def single(*latitudes, text="2 ELM ST, OLNEY, MD, 20832"):
    found = [{"matchedAddress": text, "coordinates": {"x": -77, "y": y}} for y in latitudes]
    return {"result": {"addressMatches": found}}


def placed(file, **options):
    return podroute.run(file, until="geocode", **options).sites.set_index("id")


def test_no_address_is_sent_unless_asked_and_three_ways_on_are_offered(tmp_path, server):
    message = refusal(scenario(tmp_path, server, elm(2)))
    assert all(way in message for way in ("latitude", "osm =", "county =", "census"))
    assert "--offline" in refusal(scenario(tmp_path, server, elm(2), "census"), offline=True)
    assert server.seen == []


def test_rows_of_any_length_are_joined_on_their_ids(tmp_path, server):
    server.usual = lambda seen: batch({"3 Elm St": "No_Match"})(seen) or single()
    assert "P3" in refusal(scenario(tmp_path, server, elm(3), "census"), out=tmp_path / "out")
    found = [
        (row["latitude"], row["located_by"], row["needs_review"]) for row in rows(tmp_path / "out/sites.csv")
    ]
    assert found[1:] == [
        ("39.0010000", "census", "false"),
        ("39.0020000", "census", "false"),
        ("", "", "true"),
    ]


def test_a_reply_with_no_match_at_all(tmp_path, server):
    server.usual = lambda seen: batch({"1 Elm St": "No_Match"})(seen) or single()
    assert "has no match" in refusal(scenario(tmp_path, server, elm(1), "census"))


@pytest.mark.parametrize("failure", [WEB_PAGE, 500, 503, 429, hang_up, cut_short(b"x" * 99), b""])
def test_a_failure_is_retried_and_never_kept_as_a_miss(tmp_path, server, failure):
    file = scenario(tmp_path, server, elm(2), "census")
    server.usual = lambda _: failure
    assert "2 sites not tried" in refusal(file)
    assert 1 < len(server.seen) < 6
    server.first, server.usual = [failure, failure], batch()
    assert list(placed(file)["latitude"]) == [39, 39.001, 39.002]


def test_a_late_failure_keeps_the_earlier_batches(tmp_path, server, monkeypatch):
    monkeypatch.setattr(census, "BATCH_ROWS", 2)
    file = scenario(tmp_path, server, elm(6), "census")
    server.usual = lambda seen: hang_up if b"5 Elm" in seen.body else batch()(seen)
    assert "2 sites not tried" in refusal(file)
    server.seen, server.usual = [], batch()
    assert placed(file)["latitude"].notna().all()
    assert [[row[1] for row in sent(seen)] for seen in server.seen] == [["5 Elm St", "6 Elm St"]]


def test_ties_and_misses_are_asked_singly_and_then_stay_fixed(tmp_path, server):
    file = scenario(tmp_path, server, elm(2), "census")
    server.usual = lambda seen: (
        batch({"1 Elm St": "Tie", "2 Elm St": "No_Match"})(seen)
        or (single(39.1, 39.4) if seen.fields["address"].startswith("1") else single(39.2))
    )
    for _ in range(2):
        refusal(file, out=tmp_path / "out")
        (review,) = rows(tmp_path / "out/review.csv")
        assert (review["id"], review["candidates"].count(" at ")) == ("P1", 2)
        assert rows(tmp_path / "out/sites.csv")[2]["latitude"] == "39.2000000"
        assert len(server.seen) == 3


def test_a_loose_match_is_marked(tmp_path, server):
    server.first = [b'"1","x","Match","Non_Exact","1 ELM AVE, LAUREL, MD, 20707","-77,39.1","1","L"']
    assert placed(scenario(tmp_path, server, elm(1), "census")).loc["P1", "needs_review"]


def test_a_zip_gets_its_zero_back_only_where_it_can_have_lost_one(tmp_path, server):
    server.usual = lambda seen: single() if "oneline" in seen.path else batch()(seen)
    addresses = ["1 Elm St,Boston,MA,2134.0", "2 Elm St,Austin,TX,7870.0", "3 Elm St,Olney,MD,nan"]
    file = scenario(tmp_path, server, addresses, "census", heading="street,city,state,zip")
    assert '"7870.0" looks like a typo' in podroute.load_scenario(file).warnings[0]
    placed(file)
    assert [row[4].strip() for row in sent(server.seen[0])] == ["02134", "", ""]


def house(seen, rank=30):
    number, _, rest = seen.fields["q"].partition(" ")
    address = {"house_number": number, "road": "Elm Street", "town": "Olney", "ISO3166-2-lvl4": "US-MD"}
    hit = {
        "lat": "39.05",
        "lon": "-77.1",
        "place_rank": rank,
        "display_name": "Elm Street",
        "address": address,
    }
    return [hit] if rest == "Elm St, Olney, MD" else []


def test_a_suite_is_kept_for_the_driver_and_not_sent(tmp_path, server):
    server.usual = house
    suites = ['"10 Elm St #225, Olney, MD"', '"10 Elm St Suite 3, Olney, MD"']
    sites = placed(scenario(tmp_path, server, suites, "nominatim"))
    assert list(sites["located_by"]) == ["coordinates", "nominatim", "nominatim"]
    assert "#225" in sites.loc["P1", "address"]
    assert len(server.seen) == 1


@pytest.mark.parametrize("status", [403, 429])
def test_a_block_ends_the_asking(tmp_path, server, waits, status):
    server.usual = lambda seen: house(seen) if len(server.seen) < 4 else status
    message = refusal(scenario(tmp_path, server, elm(20), "nominatim"), out=tmp_path / "out")
    assert str(status) in message
    assert [row["reason"] for row in rows(tmp_path / "out/review.csv")] == [
        "it was not tried by nominatim"
    ] * 17
    assert [seen.agent.partition("/")[0] for seen in server.seen] == ["podroute"] * 4
    assert len(waits) == 4
    assert min(waits) >= 1


def test_a_street_is_marked_and_the_next_provider_may_better_it(tmp_path, server):
    server.usual = lambda seen: house(seen, rank=26) if "q" in seen.fields else batch()(seen)
    assert placed(scenario(tmp_path, server, elm(1), "nominatim")).loc["P1", "needs_review"]
    site = placed(scenario(tmp_path, server, elm(1), "nominatim", "census")).loc["P1"]
    assert (site["located_by"], site["needs_review"]) == ("census", False)


def test_a_distant_match_is_marked(tmp_path, server):
    server.usual = batch()
    addresses = [*elm(4), '"1900 Elm St, Olney"']
    sites = placed(scenario(tmp_path, server, addresses, "census"))
    assert list(sites.index[sites["needs_review"]]) == ["P5"]


@pytest.mark.parametrize(("street", "asked_singly"), [("Long" * 30, 1), ("Odd", 2)])
def test_an_address_that_is_refused_does_not_stop_the_rest(tmp_path, server, street, asked_singly):
    first = f"1 {street} St"
    server.usual = lambda seen: (
        batch({first: "No_Match", "2 Elm St": "Tie"})(seen)
        or (400 if street in seen.fields["address"] else single(39.2))
    )
    file = scenario(tmp_path, server, [f'"{first}, Olney, MD"', elm(2)[1]], "census")
    assert "not tried" not in refusal(file, out=tmp_path / "out")
    assert [row["latitude"] for row in rows(tmp_path / "out/sites.csv")[1:]] == ["", "39.2000000"]
    assert len(server.seen) == 1 + asked_singly
