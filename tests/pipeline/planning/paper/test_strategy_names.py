import pytest

from pipeline.messages.errors import InputError
from pipeline.planning.paper.strategy_names import Schedules, every_schedule, parse_strategy


def test_every_name_reads_back():
    every = every_schedule(mixed=True)
    assert len(every) == 72
    assert [parse_strategy(schedules.name) for schedules in every] == every


def test_the_depots_schedule_comes_first():
    assert parse_strategy("single-pure/double-hybrid+dvi") == Schedules(
        "single-pure", "double-hybrid", dvi=True
    )


@pytest.mark.parametrize(
    ("text", "mend"),
    [
        ("single_pure", 'did you mean "single-pure"'),
        ("zzz", "use best, paper"),
        ("single-pure/", "did you mean"),
    ],
)
def test_an_unknown_name(text, mend):
    with pytest.raises(InputError, match=mend):
        parse_strategy(text)
