"""Nominatim, within the public server's policy: named, one request a second, and nothing asked twice."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from geo.exceptions import Notice
from geo.geocoding.address_parsing import Address
from geo.geocoding.matches import MOST_CANDIDATES, Candidate, Match, in_another_state, one_of, point_of
from geo.geocoding.offline.house_numbers import plain_number
from geo.geocoding.online.response_cache import ResponseCache
from geo.geocoding.street_names import Fit, Street
from geo.name_normalization import normalize
from geo.web.http_client import BadReplyError, Request, RetryPolicy, ServiceError, Web

PUBLIC_NOMINATIM = "https://nominatim.openstreetmap.org"
POLICY = "https://operations.osmfoundation.org/policies/nominatim/"
MOST_ON_THE_PUBLIC_SERVER = 500
# The wait after a 429 is beyond the deadline, so that being told to slow down ends the asking.
_RETRIES = RetryPolicy(deadline_s=45, silence_s=20, most_bytes=2_000_000, after_429_s=60)
_GAP_S = 1.05
_HOUSE_RANK, _STREET_RANK = 30, 26
_FIX = Notice("use_census", url=POLICY)


class Nominatim:
    def __init__(self, web: Web, url: str, folder: Path, contact: str | None) -> None:
        self._web, self._url = web, url.rstrip("/").removesuffix("/search") + "/search"
        self._answers = ResponseCache(folder, self._url)
        self._refused: set[str] = set()
        self._fields = {"format": "jsonv2", "addressdetails": "1", "limit": str(MOST_CANDIDATES)}
        self._fields |= {"countrycodes": "us,pr,vi,gu,as,mp"} | ({"email": contact} if contact else {})

    def ask(self, addresses: Sequence[Address]) -> None:
        """Raises a ServiceError at the first request that fails for good. What came before it is kept."""
        new = list(dict.fromkeys(str(one) for one in addresses if self.match(one) is None))
        if len(new) > MOST_ON_THE_PUBLIC_SERVER and self._url.startswith(PUBLIC_NOMINATIM):
            fields = {"addresses": len(new), "most": MOST_ON_THE_PUBLIC_SERVER}
            raise ServiceError("too_many_for_nominatim", PUBLIC_NOMINATIM, **fields, fix=_FIX)
        for number, text in enumerate(new):
            self._web.pause(_GAP_S)
            task = Notice("asking_nominatim", done=number, total=len(new))
            request = Request(self._url, task, _FIX, _RETRIES, params={"q": text, **self._fields})
            try:
                self._answers.keep({text: self._web.ask(request, _read)})
            except ServiceError as error:
                if not error.bad_question:
                    raise
                self._refused.add(text)

    def match(self, address: Address) -> Match | None:
        """None until the service has answered."""
        if not address.street:
            return Match(None, "", "Nominatim needs a street")
        if str(address) in self._refused:
            return Match(None, "", "Nominatim refused this address")
        hits = self._answers.get(str(address))
        if not hits:
            return None if hits is None else Match(None, "", "Nominatim has no match")
        judged = [(_judge(address, hit), Candidate(hit["text"], tuple(hit["point"]))) for hit in hits]
        best = max(verdict for verdict, _ in judged)
        kept = [candidate for verdict, candidate in judged if verdict[0] == best[0]]
        if best[0] == 0:
            return Match(None, "", best[1], tuple(kept))
        # A street comes back in pieces.
        return one_of(kept, "nominatim", best[1], *[3000] * (best[0] == 1))


def _read(reply: Path) -> list[dict[str, Any]]:
    try:
        found = json.loads(reply.read_bytes())
        if not isinstance(found, list):
            raise BadReplyError(Notice("reply_an_error"))
        return [
            {
                "text": str(one.get("display_name", "")),
                "point": point_of(one["lon"], one["lat"]),
                "rank": int(one.get("place_rank", 0)),
                "address": {str(key): str(value) for key, value in one.get("address", {}).items()},
            }
            for one in found
        ]
    except (LookupError, ValueError, TypeError, AttributeError) as error:
        raise BadReplyError(Notice("reply_garbled", what="results")) from error


def _judge(asked: Address, hit: dict[str, Any]) -> tuple[int, str]:
    """A merit, and the doubt. When it lacks the number, Nominatim gives the street as a plain success."""
    parts = hit["address"]
    state = parts.get("ISO3166-2-lvl4", "").removeprefix("US-")
    if in_another_state(asked, hit["point"]) or (state and asked.state and state != asked.state):
        return 0, f"Nominatim's match is not in {asked.state}"
    if hit["rank"] < _STREET_RANK:
        return 0, "Nominatim found only the town or the area"
    numbers = map(plain_number, parts.get("house_number", "").replace(",", ";").split(";"))
    if hit["rank"] < _HOUSE_RANK or not asked.number or plain_number(asked.number) not in numbers:
        return 1, "Nominatim found only the street, and not that number"
    ours, theirs = Street.of(asked.street), Street.of(parts.get("road", asked.street))
    if ours.core != theirs.core or ours.fit(theirs) < Fit.SHORTER:
        return 2, f"Nominatim matched it only loosely, to {hit['text']}"
    named = {normalize(text) for text in (*parts.values(), *hit["text"].split(","))}
    if (asked.town or asked.zip) and not named & {normalize(asked.town), asked.zip} - {""}:
        return 2, "Nominatim's match is in another town and ZIP"
    return 3, ""
