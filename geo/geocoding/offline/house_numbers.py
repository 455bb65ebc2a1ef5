"""House numbers, in which a hyphen may be part of the number or mark a span of them."""

import re

BLOCK = 10_000
_WIDEST_SPAN = 500


def plain_number(number: str) -> str:
    """`95-076` and `95-76` are one house."""
    return re.sub(r"(?<!\d)0+(?=\d)|\s|-(?=[a-z])", "", re.sub(r"(?<=\d) (?=\d)", "+", number.casefold()))


def rank(number: str) -> int | None:
    """Orders the numbers of a street. In `91-1119` the 91 is a district or a block."""
    found = re.match(r"(\d+)(?:-(\d+))?", number)
    if not found:
        return None
    return int(found[1]) if found[2] is None else 10**7 + int(found[1]) * BLOCK + int(found[2])


def is_hyphenated(number: str) -> bool:
    return bool(re.match(r"\d+-\d", number))


def span_of(number: str) -> range:
    """The houses that `801-829` would stand for. There are none for `94-380` or `218-10`."""
    found = re.fullmatch(r"([1-9]\d*)-([1-9]\d*)", number)
    if not found:
        return range(0)
    first, last = int(found[1]), int(found[2])
    widest = _WIDEST_SPAN if len(found[1]) == len(found[2]) else 20
    return range(first, last + 1, 2 - (last - first) % 2) if 0 < last - first <= widest else range(0)


def sure_span_of(number: str) -> range:
    """Without the likes of `23-45`, which in Queens is one house."""
    span = span_of(number)
    return span if span and span[0] >= 100 else range(0)
