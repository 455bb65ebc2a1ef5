import pytest

from outputs.colors import ALARM, NO_SLACK_COLOR, SlackScale


def lightness(color):
    red, green, blue = bytes.fromhex(color[1:])
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue


@pytest.mark.parametrize(("reach", "top"), [(0, 60), (470, 480), (480, 480), (481, 720), (3000, 3600)])
def test_the_even_scale_runs_from_zero_to_a_round_figure(reach, top):
    assert SlackScale.even(reach).knots == (0, top / 4, top / 2, top * 3 / 4, top)


def test_the_stretched_scale_spans_the_plan_and_reads_in_grey():
    scale = SlackScale.stretched([400, 405, 600, float("nan"), -3])
    ticks = scale.ticks(9)
    assert (ticks[0], ticks[-1]) == pytest.approx((400, 600))
    greys = [lightness(scale.color(slack)) for slack in ticks]
    assert greys == sorted(set(greys))


def test_near_ties_in_the_opening_wave_are_told_apart():
    wave = [400, 401, 402, 403, 405]
    scale = SlackScale.stretched([*wave, *range(500, 900)], wave)
    assert lightness(scale.color(403)) > lightness(scale.color(400)) + 70


def test_negative_and_missing_slack_have_colours_of_their_own():
    scale = SlackScale.stretched([-5, 0])
    assert (scale.color(-0.001), scale.color(None), scale.color(float("nan"))) == (
        ALARM,
        NO_SLACK_COLOR,
        NO_SLACK_COLOR,
    )
    assert scale.color(0) not in (ALARM, NO_SLACK_COLOR)
