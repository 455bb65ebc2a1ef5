"""The US Census geocoder: batches first, then one by one for its ties and misses."""

import csv
import io
import json
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from geo.exceptions import Notice
from geo.geocoding.address_parsing import Address, parse_address
from geo.geocoding.matches import Candidate, Match, in_another_state, one_of, point_of
from geo.geocoding.offline.house_numbers import plain_number
from geo.geocoding.online.response_cache import ResponseCache
from geo.geocoding.street_names import Fit, Street
from geo.name_normalization import normalize
from geo.web.http_client import BadReplyError, Request, RetryPolicy, ServiceError, Web

PUBLIC_CENSUS = "https://geocoding.geo.census.gov/geocoder"
BATCH_ROWS = 500
_BATCH = RetryPolicy(deadline_s=1200, silence_s=600, most_bytes=20_000_000, waits_s=(1, 3, 8))
_SINGLE = RetryPolicy(deadline_s=120, silence_s=45, most_bytes=2_000_000, waits_s=(1, 3, 8))
_LONGEST_LINE = 100  # the one-line geocoder refuses more
_BENCHMARK = {"benchmark": "Public_AR_Current"}
_FIX = Notice("give_coordinates")
_BROKEN = Notice("reply_garbled", what="results")

Hit = tuple[str, float, float, bool]  # the matched address, longitude, latitude, and whether it is exact


class Census:
    def __init__(self, web: Web, url: str, folder: Path) -> None:
        self._web, self._url = web, url.rstrip("/").removesuffix("/locations") + "/locations"
        self._answers = ResponseCache(folder, self._url)
        self._refused: set[Address] = set()

    def ask(self, addresses: Sequence[Address]) -> None:
        """Raises a ServiceError at the first request that fails for good. What came before it is kept."""
        wanted = list(dict.fromkeys(one for one in addresses if one.number or one.crossing))
        new = [one for one in wanted if self._answers.get(f"batch {one}") is None]
        for start in range(0, len(new), BATCH_ROWS):
            task = Notice("asking_census", again=False, done=start, total=len(new))
            self._ask_batch(new[start : start + BATCH_ROWS], task)
        missed = [one for one in wanted if self.match(one) is None]
        for number, address in enumerate(missed):
            task = Notice("asking_census", again=True, done=number, total=len(missed))
            fields = {"address": str(address), "format": "json", **_BENCHMARK}
            request = Request(f"{self._url}/onelineaddress", task, _FIX, _SINGLE, params=fields)
            try:
                self._answers.keep({f"single {address}": self._web.ask(request, _read_single)})
            except ServiceError as error:
                if not error.bad_question:
                    raise
                self._refused.add(address)

    def _ask_batch(self, addresses: list[Address], task: Notice) -> None:
        text = io.StringIO()
        rows = [(n, one.line, one.town, one.state, one.zip) for n, one in enumerate(addresses, start=1)]
        csv.writer(text, lineterminator="\n").writerows(rows)
        upload = {"addressFile": ("batch.csv", text.getvalue().encode(), "text/csv")}
        request = Request(f"{self._url}/addressbatch", task, _FIX, _BATCH, form=_BENCHMARK, files=upload)
        self._web.ask(request, partial(self._keep_batch, addresses))

    def _keep_batch(self, addresses: list[Address], reply: Path) -> None:
        """Rows come in any order and of any length, so they are joined on the ids that were sent."""
        asked, found = {str(n): one for n, one in enumerate(addresses, start=1)}, dict[str, list[Hit]]()
        try:
            for row in filter(None, csv.reader(io.StringIO(reply.read_text("utf-8-sig", "replace")))):
                if row[2] not in ("Match", "No_Match", "Tie"):
                    raise BadReplyError(_BROKEN)
                hits = (
                    [(row[4], *point_of(*row[5].split(",")), row[3] == "Exact")] if row[2] == "Match" else []
                )
                found[f"batch {asked[row[0]]}"] = hits
        except (csv.Error, LookupError, ValueError, TypeError) as error:
            raise BadReplyError(_BROKEN) from error
        self._answers.keep({key: hits for key, hits in found.items() if self._answers.get(key) is None})
        if missing := sum(self._answers.get(f"batch {one}") is None for one in addresses):
            raise BadReplyError(Notice("reply_lacks_addresses", addresses=missing))

    def match(self, address: Address) -> Match | None:
        """None until the service has answered."""
        if not address.number and not address.crossing:
            return Match(None, "", "the Census geocoder needs a house number and a street")
        hits = self._answers.get(f"batch {address}") or self._answers.get(f"single {address}")
        if not hits and len(str(address)) > _LONGEST_LINE and self._answers.get(f"batch {address}") == []:
            doubt = f"the Census geocoder has no match, and it is over {_LONGEST_LINE} characters long"
            return Match(None, "", doubt)
        if address in self._refused:
            return Match(None, "", "the Census geocoder refused this address")
        if not hits:
            return None if hits is None else Match(None, "", "the Census geocoder has no match")
        doubts = [_doubt(address, hit) for hit in hits]
        return one_of([Candidate(text, (x, y)) for text, x, y, _ in hits], "census", max(doubts))


def _read_single(reply: Path) -> list[Hit]:
    try:
        found: Any = json.loads(reply.read_bytes())["result"]["addressMatches"]
        return [
            (str(one["matchedAddress"]), *point_of(one["coordinates"]["x"], one["coordinates"]["y"]), False)
            for one in found
        ]
    except (LookupError, ValueError, TypeError) as error:
        raise BadReplyError(_BROKEN) from error


def _doubt(asked: Address, hit: Hit) -> str:
    text, longitude, latitude, exact = hit
    if in_another_state(asked, (longitude, latitude)):
        return f"the Census geocoder's match is not in {asked.state}"
    found = parse_address(text)
    ours, theirs = Street.of(asked.street), Street.of(found.street)
    same_house = plain_number(asked.number) == plain_number(found.number) and ours.core == theirs.core
    same_town = (asked.zip and asked.zip == found.zip) or normalize(asked.town) == normalize(found.town)
    if exact or (same_house and ours.fit(theirs) >= Fit.SHORTER and same_town):
        return ""
    return f"the Census geocoder matched it only loosely, to {text}"
