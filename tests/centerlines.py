"""Small files of address ranges, drawn in kilometres."""

import geopandas as gpd
import shapely

from tests.roads import degrees

ADDRFEAT = ("FULLNAME", "LFROMHN", "LTOHN", "RFROMHN", "RTOHN", "ZIPL", "ZIPR")
ELM = ([(0, 0), (0.4, 0)], "Elm St", "1", "99", "2", "98", "20832", "20832")


def write_ranges(path, lines, headings=ADDRFEAT, crs=4269, **options):
    """Each line is its points and then its cells, of which the last may be left out."""
    cells = [dict.fromkeys(headings) | dict(zip(headings, line[1:], strict=False)) for line in lines]
    shapes = [shapely.LineString(degrees(line[0])) for line in lines]
    gpd.GeoDataFrame(cells, geometry=shapes, crs=4326).to_crs(crs).to_file(path, **options)
    return path
