"""Puts a plan in the place of the one in force, with new sheets only for those whom it changes."""

from collections import defaultdict
from functools import partial
from typing import NamedTuple

from pipeline.commands.output_folder import Destination
from pipeline.commands.run import files_until, publish
from pipeline.commands.shared_stages import open_scenario, prepare_fully
from pipeline.commands.workbench.board.outlook import wording_for
from pipeline.commands.workbench.board.recording.log_file import note_as_seen
from pipeline.commands.workbench.board.recording.situation import Situation
from pipeline.commands.workbench.plan_jobs import superseding
from pipeline.commands.workbench.plan_shelves import last_shipment
from pipeline.messages import Message, OnProgress, RunLog
from pipeline.planning.replanning.mid_event_checker import Checked
from pipeline.stages.plan.replan_stage import Predecessor, Revised, revision_by_hand
from pipeline.stages.publish.assumptions import digest
from pipeline.stages.publish.mid_event.mid_event_content import mid_event
from pipeline.stages.publish.mid_event.plan_changes import affected
from pipeline.stages.publish.mid_event.predecessor import basis_beside
from pipeline.stages.publish.page_wording import page_times


class DriverChange(NamedTuple):
    vehicle: str
    trips: list[tuple[int, str]]  # the shipment of each that differs, and how it does


def driver_changes(revised: Revised, situation: Situation) -> list[DriverChange]:
    event = mid_event(revised, page_times(revised))
    trips = defaultdict[str, list[tuple[int, str]]](list)
    for one in event.revision.news if event and event.revision else ():
        trips[one.vehicle].append((one.shipment, one.words))
    unchanged = [(0, wording_for(situation)(Message("sheet_tells_of_outage")))]
    return [DriverChange(name, trips[name] or unchanged) for name in sorted(affected(revised)[0])]


def issue(situation: Situation, revised: Revised, log: RunLog) -> None:
    space = situation.space
    destination = Destination(space.out, "run", [*revised.scenario.inputs, space.events])
    destination.check([*files_until(None), "changes.csv", "events.csv"])
    with superseding(space):
        destination.write(partial(publish, revised, log=log, in_full=True, graphml=False))
    situation.save()
    assert revised.plan.event
    note_as_seen(space, revised.plan.event.log)
    space.keep_note_on_plan("changes", [one._asdict() for one in driver_changes(revised, situation)])


def issue_by_hand(situation: Situation, checked: Checked, progress: OnProgress) -> list[Message]:
    """For a plan that no search found. Gives what there is to say of its papers.

    The scenario is prepared again, since a new plan's results give the warnings of every stage.
    """
    space = situation.space
    scenario, log = open_scenario(space.scenario, progress)
    assigned = prepare_fully(scenario, log, offline=space.offline)
    # A kept trip is not compared, so one that has been changed must not count as kept.
    kept = {trip.shipment for trip in checked.ledger.pending if trip.kept}
    written = situation.written._replace(
        trips=[one._replace(kept=one.shipment in kept) for one in situation.written.trips]
    )
    old = Predecessor(digest(space.deliveries), basis_beside(space.deliveries), last_shipment(space))
    revised = revision_by_hand(assigned, written, situation.news, old, checked, log)
    issue(situation, revised, log)
    drivers, sites = affected(revised)
    return [Message("hand_out_sheets", drivers=len(drivers), sites=len(sites), any=bool(drivers or sites))]
