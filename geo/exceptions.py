"""How this package refuses a file, gives up on a service or remarks on data. The stages word these."""

import json
from typing import Any


class Notice:
    """A code in podroute's catalog of messages, and its fields."""

    def __init__(self, code: str, /, **fields: Any) -> None:
        self.code, self.fields = code, fields

    def as_json(self) -> str:
        """For keeping in an array."""
        return json.dumps(vars(self))


class GeoError(Exception):
    """`place` is the file or server at fault, where the caller cannot know which."""

    def __init__(self, code: str, place: str = "", /, **fields: Any) -> None:
        super().__init__(code, place)
        self.notice, self.place = Notice(code, **fields), place
