"""Print lists for the instructor."""


def print_list(heading: str, items: list[str], most: int | None = None) -> None:
    """Print nothing if there are no items. Those beyond ``most`` must be on the marking page."""
    if not items:
        return
    lines = [printable(item) for item in items[:most]]
    if len(items) > len(lines):
        lines.append(f"and {len(items) - len(lines)} more, on the marking page")
    print(f"{heading}:", *lines, sep="\n  ")


def printable(text: str) -> str:
    """A file's name must not be able to send commands to the terminal."""
    return "".join(letter if letter.isprintable() else "?" for letter in text)
