"""Replanning on the board: one search gives three offers, and none takes force until it is adopted."""

import threading
from copy import copy
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from pipeline.commands.shared_stages import open_scenario, prepare_fully
from pipeline.commands.workbench.board.outlook import Outlook, outlook_of, wording_for
from pipeline.commands.workbench.board.recording.kept_trips import marks, with_marks
from pipeline.commands.workbench.board.recording.lost_stock import too_little
from pipeline.commands.workbench.board.recording.situation import Situation, read_situation
from pipeline.commands.workbench.board.revisions import DriverChange, driver_changes, issue
from pipeline.commands.workbench.page_messages import PageMessage, worded
from pipeline.commands.workbench.plan_shelves import last_shipment
from pipeline.commands.workbench.workspace import Workspace
from pipeline.messages import InputError, Message, OnProgress, RunLog
from pipeline.planning.paper.strategy_names import BEST
from pipeline.planning.replanning.mid_event_checker import Checked
from pipeline.planning.replanning.replanner import Wish
from pipeline.planning.solving.search_budget import Effort
from pipeline.stages.plan.plan_stage import Request, plan_options
from pipeline.stages.plan.replan_stage import Replanning, Revised, replan_from
from pipeline.stages.publish.mid_event.plan_changes import affected, first_lines
from pipeline.stages.publish.mid_event.predecessor import predecessor
from pipeline.stages.publish.mid_event.status_tables import status_of
from pipeline.storage.atomic_files import fingerprint

Kind = Literal["carry_on", "small_change", "most_slack"]

# By a running clock the time moves on during the search, and while the offers are read.
_FRESH_MINUTES = 10


class Offer(NamedTuple):
    kind: Kind
    outlook: Outlook
    same_as: Kind | None  # an earlier offer that is the same plan
    drivers: list[DriverChange]  # who get a new sheet
    sites: list[str]  # likewise, by name
    remarks: list[PageMessage]
    adoptable: bool


@dataclass(frozen=True, eq=False)
class Offers:
    shown: list[Offer]
    plans: dict[Kind, tuple[Revised, RunLog]]
    minute: float
    stamp: str  # of all that they rest on, but the time

    def are_stale(self, situation: Situation) -> bool:
        allowed = _FRESH_MINUTES if situation.now.source == "clock" else 0
        return self.stamp != _stamp(situation.space) or not 0 <= situation.now.minute - self.minute <= allowed


def _stamp(space: Workspace) -> str:
    return fingerprint([*space.inputs(), space.deliveries, space.events]) + repr(marks(space))


def share_what_is_left(space: Workspace) -> None:
    space.set_keys([(["supply", "short"], "share")])


def find_offers(space: Workspace, progress: OnProgress | None, stop: threading.Event) -> Offers:
    """The scenario is prepared again, since a new plan's results give the warnings of every stage."""
    stamp = _stamp(space)
    scenario, log = open_scenario(space.scenario, progress)
    assigned = prepare_fully(scenario, log, offline=space.offline)
    with space.locked():
        situation = read_situation(space, assigned)
    ledger = situation.sound_ledger()
    written = with_marks(space, situation.written)
    old = predecessor(space.deliveries, written, scenario, space.out)
    request = Request(BEST, None, 0, Effort(None, interrupted=stop), plan_options(scenario), written)
    with log.stage("plan"):
        old = old._replace(last_shipment=last_shipment(space))
        try:
            replanning = replan_from(assigned, request, situation.news, old, Wish(), log)
        except InputError as error:
            if error.faults[0].code != "supply_short_now":
                raise
            raise InputError(*too_little(ledger, error.faults[0])) from error
    found = replanning.found
    candidates: dict[Kind, Checked] = {
        "carry_on": found.carried_on,
        "small_change": found.chosen,
        "most_slack": found.nearly_best,
    }
    offers, first = Offers([], {}, situation.now.minute, stamp), dict[object, Kind]()
    for kind, checked in candidates.items():
        if checked.score.broken:
            offers.shown.append(_as_things_stand(replanning, situation))
            continue
        twin = first.setdefault(frozenset((t.vehicle, t.start, t.stops) for t in checked.plan.trips), kind)
        if twin == kind:
            own = replace(log, warnings=copy(log.warnings), stage_seconds=copy(log.stage_seconds))
            offers.plans[kind] = replanning.revised(checked, own), own
        offers.plans[kind] = offers.plans[twin]
        revised, own = offers.plans[kind]
        offer = _offer(
            kind, checked, revised, [one for one in own.warnings if one not in log.warnings], situation
        )
        offers.shown.append(offer._replace(same_as=None if twin == kind else twin))
    return offers


def _as_things_stand(replanning: Replanning, situation: Situation) -> Offer:
    remarks = worded([Message("cannot_be_adopted")], wording_for(situation))
    return Offer(
        "carry_on", outlook_of(status_of(replanning.ledger), situation), None, [], [], remarks, False
    )


def _offer(
    kind: Kind, checked: Checked, revised: Revised, warnings: list[Message], situation: Situation
) -> Offer:
    space, (drivers, sites) = situation.space, affected(revised)
    # With no sheet to change, a new plan is still of use if it takes in a change to the scenario.
    adoptable = bool(drivers or sites) or not space.is_current(space.deliveries)
    remarks = [one for one in first_lines(revised) if one.code != "now"]
    # The people who go without have their one figure in the outlook.
    remarks += [one for one in warnings if one.severity != "note" and one.code != "short_supply"]
    remarks += [Message("nothing_to_adopt")] * (not adoptable)
    names = {site.id: site.name for site in revised.scenario.sites}
    return Offer(
        kind,
        outlook_of(status_of(checked.ledger), situation),
        None,
        driver_changes(revised, situation),
        sorted(names.get(site, site) for site in sites),
        worded(remarks, wording_for(situation)),
        adoptable,
    )


def adopt(situation: Situation, offers: Offers | None, kind: Kind, progress: OnProgress | None) -> None:
    if not offers or kind not in offers.plans or offers.are_stale(situation):
        raise InputError.of("offers_stale")
    revised, log = offers.plans[kind]
    issue(situation, revised, replace(log, on_progress=progress))
