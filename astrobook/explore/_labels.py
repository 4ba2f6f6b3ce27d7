"""Labels are plain text, except that ``U_{0}`` has a subscript."""

import html
import re
from typing import Any

# view.js is handed this pattern too, for the note.
SUBSCRIPT = re.compile(r"_\{([^{}\\^_$%#&<>'\"~`]+)\}")


def check_text(name: str, value: Any, empty: bool = False) -> None:
    """Refuse anything but a string; ``empty`` admits a blank one."""
    if not isinstance(value, str):
        raise TypeError(f"{name} must be text; got {value!r:.80}.")
    if not (empty or value.strip()):
        raise ValueError(f"{name} must not be blank; got {value!r}.")


def as_html(label: str) -> str:
    return SUBSCRIPT.sub(r"<sub>\1</sub>", html.escape(label))


def as_description(label: str) -> str:
    """For the label of one of ipywidgets' controls, from which JupyterLab would strip a ``<sub>``."""
    return SUBSCRIPT.sub(r'<span style="font-size: 80%; position: relative; top: 0.3em">\1</span>', html.escape(label))


def as_plain(label: str) -> str:
    """For places that cannot show a subscript, such as an attribute that a screen reader speaks."""
    return SUBSCRIPT.sub(r"\1", label)


def as_mathtext(label: str) -> str:
    return SUBSCRIPT.sub(lambda m: r"$_{\mathregular{" + m[1].replace(" ", r"\ ") + "}}$", label.replace("$", r"\$"))
