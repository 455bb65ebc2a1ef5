import pytest

from pipeline.scenario.editing.pasted_point import typed_point


@pytest.mark.parametrize(
    "text",
    [
        "39.08, -77.15",
        " 39.08\t\u221277.15 ",
        "(39.08;-77.15)",
        "POINT (-77.15 39.08)",
        "39°04'48\"N 77°09'00\"W",
        "39.08° N, 77.15° W",
        "https://maps.example.org/@39.08,-77.15,17z",
        "https://maps.example.org/@39.5,-77.5,17z/data=!3d39.08!4d-77.15",
    ],
)
def test_the_usual_ways_to_copy_a_place(text):
    assert typed_point(text) == pytest.approx((-77.15, 39.08))


@pytest.mark.parametrize("text", ["", "Main Street", "39.08", "0.00, 0.00", "139.08, -177.15"])
def test_anything_else_is_no_place(text):
    assert typed_point(text) is None
