import geopandas as gpd

from tests.support import AWKWARD


def test_each_route_is_one_track_along_its_roads(example):
    _, result = example
    tracks = gpd.read_file(result.files["routes.gpx"], layer="tracks")
    routes = gpd.read_file(result.files["routes.geojson"])
    assert len(tracks) == result.summary["routes"]
    for route in routes.itertuples():
        (track,) = (
            one.geometry
            for one in tracks.itertuples()
            if one.name.startswith(f"{route.vehicle} ")
            and str(route.trip) in one.name.replace(",", "").split()
        )
        assert track.hausdorff_distance(route.geometry) < 2e-5


def test_names_stay_text_and_straight_lines_say_so(awkward):
    file = awkward.files["routes.gpx"]
    assert gpd.read_file(file, layer="waypoints")["name"].tolist()[1:] == AWKWARD
    assert gpd.read_file(file, layer="tracks")["name"].str.endswith("(straight lines, not roads)").all()
