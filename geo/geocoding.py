"""Places addresses on the address points of an extract. It matches exactly or not at all."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from geo.addresses import Address, normalise, normalise_number, parse_address
from geo.earth import Floats, Point, metres_between
from geo.extract import Extract, with_keys

_ONE_PLACE_M = 300  # a campus may carry its address on several buildings
_NEIGHBOURHOOD_M = 1500
_CANDIDATES_SHOWN = 5


@dataclass(frozen=True, eq=False)
class AddressPoints:
    points: Floats
    line: NDArray[np.str_]  # number and street, normalised
    town: NDArray[np.str_]  # normalised, or empty
    zip: NDArray[np.str_]


@dataclass(frozen=True)
class Match:
    point: Point | None
    doubt: str = ""  # why it has no point, or why a person should look at the one it has
    candidates: tuple[str, ...] = ()


def read_address_points(extract: Extract) -> AddressPoints:
    points, texts = [], []
    for tags, point in _addressed(extract):
        street = normalise(tags.get("addr:street", ""))
        zip_code = re.search(r"\d{5}", tags.get("addr:postcode", ""))
        for number in re.split(r"[;,]", tags["addr:housenumber"]) if street else []:
            points.append(point)
            line = f"{normalise_number(number)} {street}"
            texts.append((line, normalise(tags.get("addr:city", "")), zip_code[0] if zip_code else ""))
    line_column, town_column, zip_column = np.array(texts, dtype=str).reshape(-1, 3).T
    return AddressPoints(np.array(points).reshape(-1, 2), line_column, town_column, zip_column)


def _addressed(extract: Extract) -> Iterator[tuple[dict[str, str], Point]]:
    yield from (node[1:] for node in extract.nodes(with_keys("addr:housenumber")))
    for way in extract.ways(with_keys("addr:housenumber")):
        if corners := sorted({point for point in way.points if point}):
            longitudes, latitudes = zip(*corners, strict=True)
            yield way.tags, (sum(longitudes) / len(corners), sum(latitudes) / len(corners))


def match_addresses(addresses: Sequence[str], known: AddressPoints) -> list[Match]:
    by_line: dict[str, list[int]] = defaultdict(list)
    for index, line in enumerate(known.line.tolist()):
        by_line[line].append(index)

    matches = []
    for text in addresses:
        address = parse_address(text)
        if address is None:
            matches.append(Match(None, "the address has no house number and street"))
        elif found := by_line.get(f"{address.number} {address.street}"):
            matches.append(_choose(address, found, known))
        else:
            matches.append(Match(None, "the extract has no address point with that number and street"))
    return matches


def _choose(address: Address, found: list[int], known: AddressPoints) -> Match:
    verdicts = {index: _in_town(address, index, known) for index in found}
    best = max(verdicts.values())
    kept = [index for index in found if verdicts[index] == best]
    candidates = tuple(_describe(index, known) for index in kept[:_CANDIDATES_SHOWN])
    if best < 0:
        return Match(None, "the extract has that number and street only in another town or ZIP", candidates)

    apart = metres_between(known.points[kept][:, None], known.points[kept][None, :])
    if apart.max() > _ONE_PLACE_M:
        return Match(None, f"the address fits places {apart.max() / 1000:.1f} km apart", candidates)
    longitude, latitude = known.points[kept[apart.sum(axis=1).argmin()]].round(7).tolist()
    if best == 0 and (address.town or address.zip):
        return Match((longitude, latitude), "the extract does not confirm the town and ZIP", candidates)
    return Match((longitude, latitude))


def _in_town(address: Address, index: int, known: AddressPoints) -> int:
    """Above 0 if the point is in the address's town and ZIP, below 0 if not, and 0 if that is unclear."""

    def agreement(points: NDArray[np.intp]) -> list[int]:
        votes = []
        for given, column in ((address.town, known.town), (address.zip, known.zip)):
            tagged = column[points][column[points] != ""]
            if given and len(tagged):
                votes.append(1 if (tagged == given).mean() >= 0.5 else -1)
        return votes

    # Many points carry no town or ZIP, and then their neighbours speak for them.
    votes = agreement(np.array([index])) or agreement(
        np.flatnonzero(metres_between(known.points[index], known.points) < _NEIGHBOURHOOD_M)
    )
    return int(np.sign(sum(votes)))


def _describe(index: int, known: AddressPoints) -> str:
    longitude, latitude = known.points[index]
    text = " ".join(filter(None, (known.line[index], known.town[index], known.zip[index])))
    return f"{text.upper()} at {latitude:.6f}, {longitude:.6f}"
