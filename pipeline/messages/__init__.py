"""What podroute has to say, as data, and the catalog from which each door words it."""

from pipeline.messages.errors import InputError, NoPlanError, OutputError, PodrouteError, ran_out_of_memory
from pipeline.messages.findings import Findings
from pipeline.messages.input_location import Place, Where
from pipeline.messages.message import BLANK, Message, choose_from, from_json, gravest_first, table
from pipeline.messages.run_log import CommandOutput, OnProgress, Progress, RunLog, StepText, within
from pipeline.messages.text_formatting import count, listing, nearest, span
from pipeline.messages.wording import Wording, heading, title

__all__ = [
    "BLANK", "CommandOutput", "Findings", "InputError", "Message", "NoPlanError", "OnProgress", "OutputError",
    "Place", "PodrouteError", "Progress", "RunLog", "StepText", "Where", "Wording", "choose_from", "count",
    "from_json", "gravest_first", "heading", "listing", "nearest", "ran_out_of_memory", "span", "table",
    "title", "within",
]  # fmt: skip
