"""An error that keeps what is wrong with a file apart from what to do about it."""


class FileFault(ValueError):
    """A file cannot be read. The advice suits a recording, so a reader of other tables gives its own."""

    def __init__(self, cause: str, advice: str = "") -> None:
        super().__init__(f"{cause} {advice}".rstrip())
        self.cause = cause
