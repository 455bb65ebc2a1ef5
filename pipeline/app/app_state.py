"""What the server holds between requests. All but undo history and offers comes from the folder."""

import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Generic, TypeVar

from pipeline.app.background_jobs import Jobs
from pipeline.commands.workbench.board.desk import Desk
from pipeline.commands.workbench.page_messages import PageMessage, for_page
from pipeline.commands.workbench.plan_editor import Editor, Scored, open_editor
from pipeline.commands.workbench.site_pins import Places, find_places
from pipeline.commands.workbench.step_status import Draft
from pipeline.commands.workbench.undo_history import EditHistory
from pipeline.commands.workbench.workspace import Workspace
from pipeline.messages import Message, PodrouteError, StepText, Wording

Value = TypeVar("Value")


class _Latest(Generic[Value]):
    """Keeps one value for as long as its key stays the same."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self.held: tuple[object, Value] | None = None

    def get(self, key: object, make: Callable[[], Value]) -> Value:
        with self._lock:
            if self.held is None or self.held[0] != key:
                self.held = key, make()
            return self.held[1]


class AppState:
    def __init__(self, space: Workspace) -> None:
        self.space, self.jobs = space, Jobs()
        self.loading = ""  # what a page is waiting for
        self.history = EditHistory(space)
        self.desk = Desk(space, lambda: self.editor().assigned)
        self._scenario, self._places = _Latest[Draft](), _Latest[Places]()
        self._editor, self._scored = _Latest[Editor](), _Latest[Scored]()

    def scenario(self) -> Draft:
        if not self.space.scenario.exists():
            raise PodrouteError.of("no_sites_yet")
        return self._scenario.get(self.space.version().inputs, self.space.read)

    def remember(self, scenario: Draft) -> None:
        self._scenario.held = self.space.version().inputs, scenario

    def places(self) -> Places:
        scenario = self.scenario()
        return self._places.get(scenario, lambda: find_places(self.space, scenario, self._loading))

    def last_places(self) -> Places:
        """For the streets, which do not change as sites are placed."""
        return self._places.held[1] if self._places.held else self.places()

    def editor(self) -> Editor:
        return self._editor.get(self.scenario(), lambda: open_editor(self.space, self._loading))

    def scored(self) -> Scored:
        editor = self.editor()
        return self._scored.get((editor, editor.stamp()), editor.read)

    def for_page(self, messages: Iterable[Message]) -> list[PageMessage]:
        scenario = None
        with suppress(PodrouteError):
            scenario = self.scenario()
        return for_page(messages, scenario)

    def _loading(self, task: StepText, _share: float | None) -> None:
        self.loading = Wording(page=True)(task.step)
