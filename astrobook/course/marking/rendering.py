"""A written answer as Jupyter shows it, in HTML that can neither run anything nor disturb the page around it.

The work is done by ``answer_html``, in a process of its own. A Markdown parser, an HTML parser and TeX can each be made
to take hours by a short text, and one limit on that process covers all three.
"""

import json
import os
import re
import subprocess
import sys
import threading
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from typing import Self

from markupsafe import Markup, escape

PICTURE = re.compile(r"\[picture (?P<number>\d{1,6}), on the marking page\]")
READY = "ready\n"  # the worker's first line

_TIME_LIMIT = 5.0  # s for one answer. A long derivation takes a tenth of a second.
_MAX_SHOWINGS = 3  # of one picture, since each puts another copy of it in the page
_PICTURE_ADDRESS = re.compile(r"data:image/(?:png|jpeg|gif|webp|svg\+xml);base64,[A-Za-z0-9+/=\s]*")
_EMPTY_IMAGE = re.compile(r'<img alt="Picture (?P<number>\d+)">')


class Renderer:
    """A context manager. It takes a second to start, so use one for the whole class."""

    def __init__(self) -> None:
        self._worker: subprocess.Popen[str] | None = None
        self._rendered = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stop_worker()

    def render(self, cells: Sequence[str], pictures: Sequence[str] = (), *, for_notebook: bool = False) -> Markup:
        """The Markdown ``cells`` of one answer, as a ``<div class="answer">`` for ``answer.css`` to style and contain.

        The cells share their macros and labels. ``[picture N, on the marking page]`` shows the Nth of ``pictures``,
        which are ``data:`` addresses. ``for_notebook`` gives HTML for a cell's output: Jupyter would remove typeset
        formulas from that, so they are left for it to typeset.
        """
        cells = [cell.encode(errors="replace").decode() for cell in cells]  # JSON can hold half of an emoji
        self._rendered += 1
        request = {"cells": cells, "id_prefix": f"answer{self._rendered}", "for_notebook": for_notebook}
        html = self._ask_worker(request) if any(cells) else ""
        if html is None:
            html = _as_typed(cells)
        html = _with_pictures(html, pictures)
        if for_notebook:  # these classes keep versions 2 and 3 of MathJax from pairing the dollars that are left
            html = f'<div class="tex2jax_ignore mathjax_ignore">{html}</div>'
        return Markup(f'<div class="answer">{html}</div>')

    def _ask_worker(self, request: dict[str, object]) -> str | None:
        """The worker's HTML, or None if it gave up, crashed or ran out of time."""
        if self._worker is None or self._worker.poll() is not None:
            self._stop_worker()
            self._worker = _start_worker()
        worker = self._worker
        assert worker.stdin and worker.stdout
        deadline = threading.Timer(_TIME_LIMIT, _kill, [worker])
        deadline.start()
        try:
            print(json.dumps(request), file=worker.stdin, flush=True)
            return json.loads(worker.stdout.readline())
        except (OSError, json.JSONDecodeError):
            self._stop_worker()
            return None
        except KeyboardInterrupt:
            self._stop_worker()  # or its late reply would be taken for the next answer's
            raise
        finally:
            deadline.cancel()
            deadline.join()

    def _stop_worker(self) -> None:
        worker, self._worker = self._worker, None
        if worker is not None:
            with suppress(OSError), worker:  # closing its input fails if a request is still waiting there
                worker.kill()


def empty_image(number: str) -> str:
    """What stands for a picture until its address is filled in. Escaped text can never look like this."""
    return f'<img alt="Picture {number}">'


def _start_worker() -> subprocess.Popen[str]:
    # It must import what this process would, and nothing from a current folder that holds students' files.
    command = [sys.executable, "-P", "-m", "astrobook.course.marking.answer_html"]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    worker = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment, encoding="utf-8")
    assert worker.stdout
    if READY not in worker.stdout:  # reads no further than that line
        worker.communicate()
        raise RuntimeError("The renderer of written answers did not start. Its error is above.")
    return worker


def _kill(worker: subprocess.Popen[str]) -> None:
    worker.kill()
    worker.wait()


def _as_typed(cells: Sequence[str]) -> str:
    text = str(escape("\n\n".join(cells)))
    text = PICTURE.sub(lambda placeholder: empty_image(placeholder["number"]), text)
    return f"<p><i>This answer could not be formatted, so it is shown as it was typed.</i></p><pre>{text}</pre>"


def _with_pictures(html: str, pictures: Sequence[str]) -> str:
    addresses = {number: address for number, address in enumerate(pictures, 1) if _PICTURE_ADDRESS.fullmatch(address)}
    showings: Counter[int] = Counter()

    def filled(image: re.Match[str]) -> str:
        number = int(image["number"])
        showings[number] += 1
        if number not in addresses or showings[number] > _MAX_SHOWINGS:
            return f"[picture {number}]"
        return f'<img alt="Picture {number}" src="{addresses[number]}">'

    return _EMPTY_IMAGE.sub(filled, html)
