import numpy as np
import pytest

from geo.boundaries.states import geofabrik_extracts


@pytest.mark.parametrize(
    ("points", "names"),
    [
        ([(-73.97, 40.78)], ["new-york"]),
        ([(-77.28, 38.84)], ["virginia"]),
        ([(-106.44, 31.80)], ["texas"]),
        ([(-81.78, 24.55)], ["florida"]),
        ([(-77.09, 38.88), (-77.02, 38.9), (-77.03, 38.92)], ["district-of-columbia", "virginia"]),
        ([(14.4, 35.9)], []),
    ],
)
def test_an_extract_is_chosen_by_the_states_outline(points, names):
    urls = geofabrik_extracts(np.array(points))
    assert [url.rpartition("/")[2].removesuffix("-latest.osm.pbf") for url in urls] == names
