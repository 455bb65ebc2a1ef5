import math

import pytest

from geo.roads import unit_parsing

FOOT = 0.3048


@pytest.mark.parametrize(
    ("text", "meters"),
    [
        *(("3.8", 3.8), ("3,8", 3.8), ("3.8 m", 3.8), ("4M", 4), ("380 cm", 3.8), ("4.2;3.9", 3.9)),
        *(("12'6\"", 12.5 * FOOT), ("12' 6\"", 12.5 * FOOT), ("12'-6''", 12.5 * FOOT), ("12'6", 12.5 * FOOT)),
        *(
            ("12\u20196\u201d", 12.5 * FOOT),
            ("12 ft 6 in", 12.5 * FOOT),
            ("10 ft", 10 * FOOT),
            ("13", 13 * FOOT),
        ),
        *(("none", math.inf), ("default", math.inf), ("below_default", None), ("0", None), ("3;low", None)),
    ],
)
def test_heights(text, meters):
    assert unit_parsing.height_m(text) == pytest.approx(meters)


@pytest.mark.parametrize(
    ("text", "tonnes"),
    [
        *(("10 t", 10), ("7,5t", 7.5), ("9500 kg", 9.5), ("10 st", 9.072), ("10 Tons", 9.072), ("10", 9.072)),
        *(
            ("20000 lbs", 9.072),
            ("20,000 lbs.", 9.072),
            ("20000", 9.072),
            ("heavy", None),
            ("10 stone", None),
        ),
    ],
)
def test_weights(text, tonnes):
    assert unit_parsing.weight_t(text, 0.9072) == pytest.approx(tonnes, abs=0.001)


@pytest.mark.parametrize("text", ["85", "1:25", "01:25:00", "PT1H25M", "85 min", "1h 25m"])
def test_durations(text):
    assert unit_parsing.duration_s(text) == 85 * 60


@pytest.mark.parametrize("text", ["", "0", "a while"])
def test_what_is_no_duration(text):
    assert unit_parsing.duration_s(text) is None
