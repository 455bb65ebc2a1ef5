from hypothesis import given
from hypothesis import strategies as st

from pipeline.stages.publish.driver_rounds import with_ldcs


def test_an_ldc_is_listed_again_only_where_it_must_be():
    assert with_ldcs("ab", ["Lab", "L", "Lb"], "L") == tuple("Lab")
    assert with_ldcs("ab", ["Lab", "aL"], "L") == tuple("LaLb")


@given(st.lists(st.lists(st.sampled_from("abcdLM"), unique=True, min_size=1), min_size=1))
def test_every_trip_keeps_the_order_of_the_round(drawn):
    routes = []
    for route in drawn:
        pods = iter(sorted(site for site in route if site.islower()))
        routes.append([next(pods) if site.islower() else site for site in route])
    order = with_ldcs("abcd", routes, "LM")
    for route in routes:
        rest = iter(order)
        assert all(site in rest for site in route)
