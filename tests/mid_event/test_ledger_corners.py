"""Cases that the chains of events turned up, small enough to work out on paper."""

import pytest

from tests.mid_event.hamlet import Hamlet, by_pod, codes, row


@pytest.fixture
def hamlet(tmp_path):
    return Hamlet(tmp_path)


@pytest.mark.parametrize("counted", [3000, 2900])
def test_a_wave_that_a_trip_has_left_with_is_not_added_to_a_count(hamlet, counted):
    status = hamlet.status(240, row(240, "left", shipment=3), row(240, "count", site="D", regimens=counted))
    assert status.summary["bases"] == [{"id": "D", "regimens_on_hand": counted}]
    assert "wave_at_count" not in codes(status)


@pytest.mark.parametrize(("counted", "written_off"), [(3000, 0), (2500, 500)])
def test_a_count_at_a_closed_pod_owes_nothing_to_its_old_queue(hamlet, counted, written_off):
    # A runs out at 400, is closed at 430 with 300 waiting, and gets 3,000 at 460.
    rows = [row(420, "wave", wave=2), row(430, "rate", site="A", regimens=0)]
    status = hamlet.status(480, *rows, row(470, "count", site="A", regimens=counted))
    assert by_pod(status, "regimens_on_hand")["A"] == counted
    assert status.summary["regimens"]["written_off"] == written_off
    assert "count_with_queue" not in codes(status)


def test_a_pod_may_be_closed_after_its_hours_while_people_still_wait(hamlet):
    rows = [row(800, "wave", wave=2), row(710, "rate", site="A", regimens=0)]
    assert hamlet.replan(720, *rows).summary["shortage"] is None
    stops = hamlet.status(720).stops
    assert stops[stops["progress"] == "to do"].groupby("site")["regimens"].sum().to_dict() == {"B": 3000}
