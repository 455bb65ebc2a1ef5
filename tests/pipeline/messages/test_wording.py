import json
import pickle

import pytest

import podroute
from pipeline.messages.errors import InputError
from pipeline.messages.input_location import Place
from pipeline.messages.message import Message, from_json, gravest_first
from pipeline.messages.wording import Wording
from tests.support import write_scenario

PAGE = Wording({"A": "Ash School (A)"}, lambda minute: f"Mon {6 + minute // 60:02.0f}:00", page=True)
SNAP = Message("raise_max_snap", meters=750)
WAVE = Message(
    "bad_key", Place("scenario.toml", key=("supply", "waves", 1)), key="supply.waves.at", value="7", fix=SNAP
)
LATE = Message("after_loss", vehicle="D-01", trip=2, minute=840)


@pytest.mark.parametrize(
    ("message", "terminal", "page"),
    [
        (SNAP, "raise max_snap_m from 750 under [roads]", 'raise "Farthest from a road, in meters" from 750'),
        (WAVE, "scenario.toml, [supply] waves number 2: at is 7; ", 'Supply, Wave 2: "Arrives" is 7; '),
        (LATE, "lost, at minute 840", "lost, at Mon 20:00"),
        (
            Message("no_such_vehicle", "--lost", vehicle="X", fix=""),
            "--lost: there",
            "Vehicles out of action: there",
        ),
        (Message("base_serves", base="A", pods=1), "A serves 1 POD", "Ash School (A) serves 1 POD"),
    ],
)
def test_each_door_has_its_own_words(message, terminal, page):
    assert terminal in str(message)
    assert page in PAGE(message)


@pytest.mark.parametrize("name", ["{rows}", "<a|b>", "`roads.osm`", "{0:?a|b}", "}"])
def test_a_users_text_is_never_taken_for_markup(name):
    message = Message("id_reused", name=name, address=name)
    assert PAGE(message) == str(message) == f'that id now belongs to {name} at "{name}", so correct this row'


def test_the_gravest_come_first_and_each_once():
    note, alarm = Message("population_unused", file="x"), Message("short_supply", percent=9, people=1, pods=1)
    assert gravest_first([note, Message("interrupted"), alarm, note, WAVE]) == [
        WAVE,
        alarm,
        Message("interrupted"),
        note,
    ]


def test_a_message_survives_the_cache_and_another_process():
    assert str(from_json(repr(WAVE))) == str(WAVE)
    assert str(pickle.loads(pickle.dumps(InputError(WAVE, LATE)))) == str(InputError(WAVE, LATE))


def test_the_summary_has_the_typed_form_and_the_public_fields_stay_text(tmp_path):
    changes = {
        'name = "Two sites"': 'time_zero = 2027-03-01T06:00:00\ntimezone = "UTC"',
        'opens = "24h"': 'opens = "0h"',
        'closes = "48h"': 'closes = "24h"',
    }
    steps = []
    result = podroute.run(
        write_scenario(tmp_path, changes), tmp_path / "out", progress=lambda text, _: steps.append(text)
    )
    assert {type(one) for one in (*result.warnings, *result.headline)} == {str}
    assert "Placing the sites" in steps
    messages = json.loads(result.files["summary.json"].read_text())["messages"]
    assert [one["text"] for one in messages["warnings"]] == list(result.warnings)
    assert [one["text"] for one in messages["headline"]] == list(result.headline)
    (alarm,) = [one for one in messages["warnings"] if one["severity"] == "alarm"]
    assert alarm["code"] == "stockouts"
    assert {(one["fields"]["site"], one["fields"]["minute"]) for one in alarm["fields"]["pods"]} == {
        ("A", 0),
        ("B", 0),
    }
    assert "minute 0 (Mon 01 Mar 06:00)" in alarm["text"]
    assert ("minute 0" in alarm["page_text"], "Mon 06:00" in alarm["page_text"]) == (False, True)


def test_a_cached_message_keeps_the_kind_of_its_place():
    message = Message("null_island", Place("points.gpkg", "homes", 3, "feature"))
    assert str(from_json(repr(message))).startswith('points.gpkg, layer "homes", feature 3: ')


def test_an_error_from_the_search_can_be_handed_to_another_process(tmp_path):
    with pytest.raises(podroute.PodrouteError, match="no plan is possible") as caught:
        podroute.run(write_scenario(tmp_path, {"pallets = 10": 'pallets = 10\nuntil = "10min"'}))
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (isinstance(copy, podroute.PodrouteError), str(copy)) == (True, str(caught.value))
