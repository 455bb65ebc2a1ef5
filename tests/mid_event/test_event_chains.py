"""Seeded chains of events and replans, held to a simulation that shares no code with the ledger."""

from collections import Counter

from tests.mid_event.chain import Chain, with_a_hasty_search

NEWS = {
    *("wave moved", "wave resized", "wave added", "left", "not left"),
    *("delivered early", "delivered late", "delivered short", "lost loaded", "lost empty", "back"),
    *("count at a POD", "count at a base", "rate", "closed"),
}
OUTCOMES = {
    *("people without", "negative slack", "trip waits", "count refused", "count as a stop ends"),
    *("replan with no news", "max_drivers reached", "sheet kept while others change"),
}
# Seeds. In 208, a depot trip is still to stop at an LDC whose only POD has closed.
WATCHED, REPLANNED = range(1000, 1010), (*range(7), 208)


def play(seeds, folder, **options):
    seen = Counter()
    for seed in seeds:
        (own := folder / str(seed)).mkdir()
        try:
            found = Chain(seed, own).run(**options)
        except Exception as error:
            error.add_note(f"The chain of seed {seed} is in {own}")
            raise
        seen += found + Counter({"got through": found["replan"] >= 2})
    return seen


def test_every_figure_and_every_sheet_is_true_through_chains_of_events(tmp_path, monkeypatch):
    with_a_hasty_search(monkeypatch)
    # A plan that is never replaced meets the worst muddles, and costs no search.
    seen = play(WATCHED, tmp_path, rounds=7, replanning=0)
    seen += play(REPLANNED, tmp_path, rounds=4, replanning=0.85)
    assert (NEWS | OUTCOMES) - seen.keys() == set()
    assert seen["got through"] > len(REPLANNED) / 2
    assert seen["replan"] + seen["replan with no news"] > seen["replan asked"] / 2
