"""A synthetic class that hands in assignment 1. Its notebooks are not run, but simply state their points."""

import csv
import io
import json
import re
import zipfile
from contextlib import contextmanager, nullcontext
from pathlib import Path

import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from astrobook.cli import main
from astrobook.course import handout
from astrobook.course.authoring import source
from astrobook.course.marking import gradebook_command, marking_page
from astrobook.course.marking.rendering import Renderer
from astrobook.course.running.grading import Grader, Row
from astrobook.sources import ROOT

NAME = "1-two-step-synapse"
WORTH = {"q1": 3, "q2": 6, "q3": 4, "q4": 3}
BY_HAND, CODE = "q5 by hand (of 4)", "autograded (of 16)"


def notebook(answer="It dips.", points=(3, 6, 4, 3), remark="", **cell):
    """``points=None`` stands for a notebook that gets no marks. A ``remark`` changes the code and not its points."""
    code = new_code_cell(f"{json.dumps(points)} # {remark}")
    written = new_markdown_cell(answer, metadata={"tags": ["answer-q5"]}) | cell
    return json.dumps(new_notebook() | {"cells": [code, written]})


def _stated_points(self, student, submitted):
    points = json.loads(submitted.code[0].partition("#")[0])
    if points is None:
        return Row("timed out", submitted.file.name, ["It was stopped."])
    scores = dict(zip(WORTH, points, strict=True))
    notes = [f"{q}, some check (-{WORTH[q] - n}): It is wrong." for q, n in scores.items() if n < WORTH[q]]
    return Row("ok", submitted.file.name, notes, scores)


@contextmanager
def quick_grading(folder):
    """Yields the assignment's folder. One renderer serves every command, as each takes a second to start."""
    text = (ROOT / "book" / "assignments" / f"{NAME}.md").read_text(encoding="utf-8")
    handout.write(source.read(NAME, text), folder)
    with pytest.MonkeyPatch.context() as patch, Renderer() as renderer:
        patch.setattr(Grader, "_run", _stated_points)
        for module in (marking_page, gradebook_command):
            patch.setattr(module, "Renderer", lambda: nullcontext(renderer))
        yield folder


class Instructor:
    """Runs the commands in the current folder."""

    def __init__(self, assignment, capsys):
        self.assignment, self.capsys = assignment, capsys

    def run(self, *arguments, status=0):
        """What the command printed."""
        found = main([str(argument) for argument in arguments])
        printed = "".join(self.capsys.readouterr())
        assert found == status, printed
        return printed

    def grade(self, files, *options, output="week.csv", status=0):
        with zipfile.ZipFile("download.zip", "w") as archive:
            for name, content in files.items():
                archive.writestr(name, content)
        return self.run("grade", self.assignment, "download.zip", "-o", output, *options, status=status)

    def update(self, files, **settings):
        return self.grade(files, "--update", **settings)


def read_rows(path="week.csv"):
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def row_of(student, path="week.csv"):
    (row,) = [row for row in read_rows(path) if student in (row["id"], row["student"])]
    return row


def write_rows(rows, path="week.csv", encoding="utf-8-sig", delimiter=",", decimal="."):
    """Save as a spreadsheet does, with "?" for whatever the encoding lacks."""
    text = io.StringIO(newline="")
    titles = list({title: None for row in rows for title in row})
    writer = csv.DictWriter(text, titles, delimiter=delimiter)
    writer.writeheader()
    for row in rows:
        writer.writerow({title: re.sub(r"^(-?\d+)\.(\d+)$", rf"\1{decimal}\2", cell) for title, cell in row.items()})
    Path(path).write_bytes(text.getvalue().encode(encoding, "replace"))


def type_in(student, cells, path="week.csv", **form):
    rows = read_rows(path)
    (row,) = [row for row in rows if student in (row["id"], row["student"])]
    row.update(cells)
    write_rows(rows, path, **form)


def listed_under(heading, printed):
    """The lines of the list whose heading begins so."""
    found = re.search(rf"^{re.escape(heading)}.*:\n((?:  .*\n)+)", printed, re.MULTILINE)
    return [line.strip() for line in found[1].splitlines()] if found else []


class MarkingPage:
    """A marking page, open in one tab."""

    def __init__(self, context, path="week-marking.html"):
        self.tab, self.errors = context.new_page(), []
        self.tab.on("pageerror", lambda error: self.errors.append(error))
        self.tab.on("dialog", lambda dialog: dialog.accept())
        self.open(path)

    def open(self, path="week-marking.html"):
        self.tab.goto(Path(path).resolve().as_uri())
        assert self.errors == []

    def section(self, student):
        return self.tab.locator("section", has=self.tab.locator("h2", has_text=student))

    def field(self, student, column):
        return self.section(student).locator(f'[data-column="{column}"]')

    def type(self, student, cells):
        for column, text in cells.items():
            self.field(student, column).fill(text)

    def shown(self, student, *columns):
        return [self.field(student, column).input_value() for column in columns]

    def save(self, path=None):
        with self.tab.expect_download() as download:
            self.tab.click("#save")
        download.value.save_as(path or download.value.suggested_filename)
        assert self.errors == []

    def open_file(self, path):
        """Returns the page's complaint, if it has one."""
        self.tab.set_input_files("#picker", path)
        self.tab.wait_for_function("() => !document.getElementById('picker').value")
        return self.tab.locator("#fault").inner_text()
