"""How this package refuses a file or gives up on a service. The stages turn these into messages."""


class GeoError(Exception):
    """`place` is the file or server at fault, where the caller cannot know which."""

    def __init__(self, problem: str, mend: str, place: str = "") -> None:
        super().__init__(problem, mend, place)
        self.problem = problem
        self.mend = mend
        self.place = place
