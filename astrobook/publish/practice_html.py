"""Exercises on the site. The scripts in ``static/practice`` add the answer boxes, the editor and the progress."""

import json
from html import escape
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx

from astrobook.practice.browser import absent
from astrobook.practice.exercise import CHOICE, CODE, NUMBER, Part, to_plain
from astrobook.publish import exercises, practice, replies
from astrobook.publish.launch import cached_launcher
from astrobook.publish.practice import Box, division
from astrobook.publish.replies import html

SCRIPTS = ("numbers.js", "answers.js", "progress.js", "python.js", "output.js", "coding.js")


def arrange(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    if app.builder.format != "html" or not (boxes := practice.boxes(app, doctree)):
        return
    page = docname.rpartition("/")[2]
    for box in boxes:
        box.node["classes"].append("practice")
        for part, node in list(box.parts()):
            _arrange_part(box, part, node)
        if box.exercise.starter:
            _add_starter(app, box, docname)
        for hints in box.find("hints"):
            _fold_hints(hints)
        for checklist in box.find("checklist"):
            _fold_checklist(checklist)
    if app.config.astrolib_python_in_page:
        _write_for_python(boxes, Path(app.outdir, "_static", "python", "pages", f"{page}.json"))


def add_scripts(app: Sphinx, pagename: str, template: str, context: dict[str, Any], doctree: Any) -> None:
    if doctree is not None and practice.boxes(app, doctree):
        app.add_css_file("practice/practice.css", priority=901)
        for script in SCRIPTS:
            app.add_js_file(f"practice/{script}", loading_method="defer", priority=600)


def _arrange_part(box: Box, part: Part, node: nodes.Element) -> None:
    prompt = node[0]
    if part.kind == CHOICE:
        node["classes"].append("question")
        replies.make_form(node, prompt)
        return
    prompt["ids"].append(f"{box.exercise.label}-{part.name}")
    notes = []
    data = {"name": part.name}
    if part.kind == NUMBER:
        notes.append(f"A number, {exercises.precision(part)}.")
        data |= {"unit": part.unit, "key": json.dumps(box.key[part.name])}
    if part in box.exercise.parts_in_starter:
        where = "Give this in the code below, as" if part.kind == CODE else "In the code below, it is"
        notes.append(f"{where} <code>{escape(part.name)}</code>.")
    node.insert(1, html(f'<p class="asked"{_attributes(data)}>{" ".join(notes)}</p>'))


def _add_starter(app: Sphinx, box: Box, docname: str) -> None:
    page = docname.rpartition("/")[2]
    to_root = "../" * docname.count("/")
    notebook = f'<a class="download" href="{to_root}notebooks/{escape(page)}.ipynb">this page\'s notebook</a>'
    if binder := cached_launcher(Path(app.srcdir)).binder(f"{page}.ipynb"):
        notebook += f' (or <a href="{escape(binder)}">open it on Binder</a>)'

    if missing := absent.needed_by(box.exercise):
        reason = f"This code needs {' and '.join(missing)}, which the Python in this page does not have."
    elif not app.config.astrolib_python_in_page:
        reason = "This copy of the book was built without the Run button."
    else:
        reason = ""
    data = {} if reason else {"page": page, "starter": box.exercise.starter}
    advice = f"{reason} Fill in the blanks in {notebook}." if reason else f"You can also work in {notebook}."
    workspace = division(
        "workspace",
        html(f'<p class="starter-title"{_attributes(data)}><b>Starter code.</b> '),
        html("Replace each <code>...</code> with your own code.</p>"),
        practice.starter_code(box.exercise),
        html(f'<p class="notebook-advice">{advice}</p>'),
    )
    last_part = box.find(*exercises.PART_OPTIONS)[-1]
    last_part.parent.insert(last_part.parent.index(last_part) + 1, workspace)


def _fold_hints(hints: nodes.Element) -> None:
    """The second hint is inside the first, so that they open one at a time even without scripts."""
    idea, first_step = hints.children
    hints[:] = [
        html("<details><summary>Hint 1: the idea</summary>"),
        idea,
        html("<details><summary>Hint 2: the first step</summary>"),
        first_step,
        html("</details></details>"),
    ]


def _fold_checklist(checklist: nodes.Element) -> None:
    for point in checklist[0]:
        replies.make_label(point[0], '<input type="checkbox" autocomplete="off">')
    checklist.insert(0, html("<details><summary>Afterwards: tick what your answer contains</summary>"))
    checklist.append(html("</details>"))


def _write_for_python(boxes: list[Box], path: Path) -> None:
    """What ``practice/browser/runner.py`` needs to run and check this page's exercises."""
    with_code = [box for box in boxes if box.exercise.starter]
    page = to_plain([box.exercise for box in with_code])
    page["keys"] = {box.exercise.label: box.key for box in with_code}
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(page), encoding="utf-8")


def _attributes(data: dict[str, str]) -> str:
    return "".join(f' data-{name}="{escape(value)}"' for name, value in data.items())
