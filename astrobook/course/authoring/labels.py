"""The label by which a notebook says which assignment it is. A private one may have the name of one of the book's."""

_PRIVATE = "private/"  # no file's name has a slash


def label(name: str, private: bool) -> str:
    return f"{_PRIVATE}{name}" if private else name


def in_words(label: str) -> str:
    if label.startswith(_PRIVATE):
        return f"the course's own {label.removeprefix(_PRIVATE)}"
    return f"the book's {label}"
