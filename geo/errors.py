"""How this package refuses a file. The stages add the file's name."""


class GeoError(Exception):
    def __init__(self, problem: str, mend: str) -> None:
        super().__init__(problem, mend)
        self.problem = problem
        self.mend = mend
