"""A term of random events, after each of which nothing that was typed is lost or on another student.

The test keeps its own account of what each student should have. All the names and marks are synthetic.
"""

import itertools
import random
import re
from dataclasses import dataclass, field

import pytest
from classroom import BY_HAND, CODE, WORTH, MarkingPage, listed_under, notebook, read_rows, write_rows

GRADES = "week-marked.csv"
NAMES = ["Alex Lee", "Alex Lee", "Zoë Müller", "Łucja Nguyễn", "अनिल वर्मा", "=Eq Plus"]
ANSWERS = ["", "α falls.", "β falls.", "=u*x, so\nit dips"]  # few, so that students often have the same one
FORMS = [
    {},
    {"encoding": "cp1252", "delimiter": ";", "decimal": ","},
    {"encoding": "utf-16", "delimiter": "\t"},
]
STEPS = 24


@dataclass
class Account:
    """What a student has handed in, and what has been typed for them."""

    name: str
    id: str
    file: str = ""
    answer: str = ""
    points: tuple = ()
    attempt: int = 0
    counting: dict = field(default_factory=dict)  # by column
    set_aside: list = field(default_factory=list)  # words that the earlier marks must have

    @property
    def notebook(self):
        return notebook(self.answer, self.points, f"attempt {self.attempt}")

    @property
    def total(self):
        if BY_HAND not in self.counting:
            return None
        code = float(self.counting.get(CODE, sum(self.points)))
        return max(0, code + float(self.counting[BY_HAND]) + float(self.counting.get("adjustment", 0)))


class Term:
    def __init__(self, platform, seed, instructor, new_browser):
        self.platform, self.instructor = platform, instructor
        self.random = random.Random(seed)
        self.count = itertools.count(1000)
        self.students = [Account(name, str(701 + k)) for k, name in enumerate(NAMES)]
        self.browsers = [new_browser(), new_browser()]
        self.downloads = []

    def handed_in(self):
        return [student for student in self.students if student.file]

    def some(self, students):
        return self.random.sample(students, self.random.randint(1, min(3, len(students))))

    def file_name(self, student, serial):
        if self.platform == "Canvas":
            squashed = "".join(reversed(student.name.lower().strip("=").split()))
            return f"{squashed}_{student.id}_{serial}_work.ipynb"
        if self.platform == "Moodle":
            return f"{student.name}_{student.id}_assignsubmission_file/{self.random.choice(['a', 'b'])}.ipynb"
        return f"{student.name} {student.id}.ipynb"

    def hand_in(self):
        """A batch of new work and resubmissions."""
        batch = self.some(self.students)
        for student in batch:
            answer = self.random.choice([student.answer, *ANSWERS])
            points = self.random.choice([(3, 6, 4, 3), (3, 6, 0, 0), (3, 0, 0, 0)])
            if answer != student.answer and BY_HAND in student.counting:
                student.set_aside.append(f"q5 had {student.counting.pop(BY_HAND)} of 4")
            if answer != student.answer and "comment" in student.counting:
                student.set_aside.append(student.counting.pop("comment"))
            if points != student.points and CODE in student.counting:
                student.set_aside.append(f"{student.counting.pop(CODE)} of 16")
            student.answer, student.points, student.attempt = answer, points, next(self.count)
            student.file = self.file_name(student, student.attempt)
        self.downloads.append({student.file: student.notebook for student in batch})
        self.instructor.update(self.downloads[-1], output=GRADES)

    def regrade(self):
        """An earlier download, which may hold attempts that have since been replaced, changes nothing."""
        printed = self.instructor.update(self.random.choice(self.downloads), output=GRADES)
        assert listed_under("Marks that changed", printed) == []

    def new_marks(self, student):
        cells = {
            BY_HAND: self.random.choice(["0", "1.5", "4"]),
            "comment": f"Très bien, #{student.id}-{next(self.count)}",
            "adjustment": self.random.choice(["-2", "0.5"]),
            CODE: self.random.choice(["5", "12.5"]),
        }
        typed = dict(self.random.sample(list(cells.items()), 2))
        student.counting |= typed
        return typed

    def mark_in_a_spreadsheet(self):
        rows = read_rows(GRADES)
        for student in self.some(self.handed_in()):
            typed = self.new_marks(student)
            if CODE in typed:
                typed |= {f"{question} (of {worth})": "" for question, worth in WORTH.items()}
            self.row(student, rows).update(typed)
        self.random.shuffle(rows)
        titles = self.random.sample(list(rows[0]), len(rows[0]))
        write_rows([{title: row[title] for title in titles} for row in rows], GRADES, **self.random.choice(FORMS))
        self.instructor.run("grade", self.instructor.assignment, "-o", GRADES, "--update")

    def mark_on_the_page(self):
        """In either of two browsers, each of which remembers what it was once told."""
        page = MarkingPage(self.random.choice(self.browsers), "week-marked-marking.html")
        assert page.open_file(GRADES) == ""
        for student in self.some(self.handed_in()):
            page.type(student.id, self.new_marks(student))
        page.save()
        page.tab.close()

    def row(self, student, rows):
        (row,) = [row for row in rows if student.id in row["file"]]
        return row

    def check(self):
        rows = read_rows(GRADES)
        assert len(rows) == len(self.handed_in())
        for student in self.handed_in():
            row = self.row(student, rows)
            expected = {BY_HAND: "", "comment": "", "adjustment": "", CODE: str(sum(student.points))} | student.counting
            assert {column: row[column] for column in expected} == expected
            assert [words for words in student.set_aside if words not in row["earlier marks"]] == []
            assert set(re.findall(r"#(\d+)-", "".join(row.values()))) <= {student.id}

    def check_the_gradebook(self):
        titles = ["Student", "ID", "Section", "Assignment 1 (9)"]
        export = [["Points Possible", "", "", "20"]] + [[each.name, each.id, "A", ""] for each in self.students]
        write_rows([dict(zip(titles, row, strict=True)) for row in export], "export.csv")
        if self.platform == "folder":  # the instructor supplies the ids
            write_rows([row | {"id": re.search(r"\d+", row["file"])[0]} for row in read_rows(GRADES)], GRADES)
        self.instructor.run("gradebook", GRADES, "export.csv", "-o", "upload.csv")
        entered = [row[titles[-1]] for row in read_rows("upload.csv")[1:]]
        assert [float(cell) if cell else None for cell in entered] == [each.total for each in self.students]


@pytest.mark.parametrize(("platform", "seed"), [("Canvas", 1), ("Moodle", 2), ("folder", 3)])
def test_no_typed_mark_is_lost_or_given_to_another_student(platform, seed, instructor, new_browser):
    term = Term(platform, seed, instructor, new_browser)
    term.hand_in()
    events = [term.hand_in, term.hand_in, term.regrade, term.mark_in_a_spreadsheet, term.mark_on_the_page]
    for _ in range(STEPS):
        term.random.choice(events)()
        term.check()
    assert any(student.set_aside for student in term.students), "No resubmission met a mark, so little was tested."
    while all(student.total is None for student in term.students):
        term.mark_in_a_spreadsheet()
    term.check_the_gradebook()
