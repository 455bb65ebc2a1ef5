"""The most slack that any plan could have in mid-event, where settled trips set limits of their own."""

import math
from typing import NamedTuple

from pipeline.messages import Message, RunLog
from pipeline.planning.ledger.replay import Ledger
from pipeline.planning.model.checker import Score
from pipeline.planning.replanning.reachable_slack import aimed, settled_slacks, with_rescues
from pipeline.planning.replanning.remaining_problem import beyond_kept
from pipeline.planning.replanning.replanner import Replanned
from pipeline.planning.solving.capped_pods import own_caps
from pipeline.planning.solving.optimizer import claimable


class Figures(NamedTuple):
    slack: float | None
    most: float | None  # that the search found, if there was one
    bound: float | None


def limits_in_mid_event(
    ledger: Ledger, score: Score, proved: float, replanned: Replanned | None, log: RunLog
) -> tuple[Figures, Figures, Message | None]:
    """For every stop not yet complete, and for the trips from now on. The message is of a settled limit.

    `proved` is a bound on the trips that may change.
    """
    left = beyond_kept(ledger)
    # The proof is for one rate at each POD, and for exactly its need.
    exact = all(ledger.accounts[site].has_one_rate_left for site in left.pods)
    proved = proved if exact and with_rescues(left).pods == left.pods else math.inf
    capped = exact and left.pods and left.spare >= 0 and not left.choices
    cap = min(own_caps(aimed(left)).values()) if capped else math.inf
    stops = {
        (one.site, round(one.complete, 2)): one for one in score.counted if one.trip.recorded or one.trip.kept
    }
    settled = [
        stop
        for slack, site, at in settled_slacks(left)
        if (stop := stops.get((site, round(at, 2)))) and abs((stop.slack or 0) - slack) < 0.01
    ]
    kept = min((one.slack or 0 for one in settled if not one.trip.recorded), default=math.inf)
    best = replanned.best.score if replanned else None

    def figures(slack: float | None, most: float | None, bound: float) -> Figures:
        if slack is None:
            return Figures(None, None, None)
        top = slack if most is None else max(slack, most)
        if (claimed := claimable(bound, top)) is None:
            log.add("false_bound")
        return Figures(slack, top if best else None, claimed if math.isfinite(bound) else None)

    least = min((one.slack or 0 for one in settled), default=math.inf)
    shown = figures(score.min_slack, best.min_slack if best else None, min(proved, cap, least))
    from_now = figures(score.slack_from_now, best.slack_from_now if best else None, min(proved, kept))
    if shown.slack is None:
        return shown, from_now, Message("limit_all_done")
    if least > max(shown.slack, shown.most or -math.inf) + 0.01:
        return shown, from_now, None
    trip, site = settled[0].trip, settled[0].site
    fields = {"vehicle": trip.vehicle, "trip": trip.number, "site": site, "kept": trip.kept}
    return shown, from_now, Message("limit_settled", **fields)
