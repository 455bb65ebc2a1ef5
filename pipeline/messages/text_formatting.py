"""Counts, lists, lengths of time and tables, as text."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches


def count(number: int, noun: str) -> str:
    """`1 trip`, `1,200 trips`."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listing(items: Iterable[str], most: int = 8) -> str:
    """The first few items, and how many more there are."""
    every = list(items)
    more = f" and {len(every) - most:,} more" if len(every) > most else ""
    return ", ".join(every[:most]) + more


def nearest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The known word that `word` is most likely a slip for."""
    spelled = {option.casefold(): option for option in known}
    close = get_close_matches(word.casefold(), spelled, n=1, cutoff=cutoff)
    return spelled[close[0]] if close else None


def span(minutes: float) -> str:
    """`7 h 05 min`, to the nearest minute."""
    hours, rest = divmod(round(abs(minutes)), 60)
    return ("-" if minutes < 0 else "") + (f"{hours} h {rest:02d} min" if hours else f"{rest} min")


def aligned(headings: Sequence[str], rows: Sequence[Sequence[object]]) -> list[str]:
    """The lines of a plain table, with numbers to the right and fractions to one decimal."""

    def shown(cell: object) -> str:
        if isinstance(cell, float | int):
            return f"{cell:z,.1f}" if isinstance(cell, float) else f"{cell:,}"
        return "" if cell is None else str(cell)

    texts = [list(headings), *([shown(cell) for cell in row] for row in rows)]
    formats = [
        f"{'<' if any(isinstance(row[i], str) for row in rows) else '>'}{max(len(line[i]) for line in texts)}"
        for i in range(len(headings))
    ]
    return ["  ".join(map(format, line, formats)).rstrip() for line in texts]
