"""From a download to each student's notebooks and words. All the names and files are synthetic."""

import base64
import io
import json
import zipfile
from contextlib import ExitStack

import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from astrobook.course.authoring import autograder, source
from astrobook.course.running import archives
from astrobook.course.running.archives import File, list_files
from astrobook.course.running.notebook import Notebook
from astrobook.course.running.students import by_student, latest
from astrobook.course.running.writing import Reader
from astrobook.sources import ROOT, BuildError

NOTEBOOK = json.dumps(new_notebook(cells=[new_code_cell("1")]))
PICTURE = base64.b64encode(b"\x89PNG").decode()


def zipped(files, compression=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", compression) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


@pytest.fixture
def download(tmp_path):
    with ExitStack() as stack:

        def open_it(files):
            (tmp_path / "download.zip").write_bytes(files if isinstance(files, bytes) else zipped(files))
            return list_files(tmp_path / "download.zip", stack)

        yield open_it


def summary(files):
    everyone, strays = by_student(files)
    return [(s.name, s.id, s.late, len(s.notebooks), len(s.others)) for s in everyone], [f.name for f in strays]


def test_canvas_names_its_files_by_student(download):
    files = {
        "doejane_101_9001_work.ipynb": NOTEBOOK,
        "doejane_101_9007_work-1.json": NOTEBOOK,
        "doejane_101_9008_plot_1_2_final.png": "png",
        "le_van_LATE_102_9002_a_2026_12_01T10.zip": zipped(
            {"a.ipynb": NOTEBOOK, "__zip_filename__": "", ".OTTER_LOG": ""}
        ),
        "müllerzoë_103_9003_work.ipynb.txt": NOTEBOOK.encode("utf-16"),
        "roerick_104_text.html": "<p>Sorry</p>",
        "LATE_anon_aB3x9_9004_work.ipynb": NOTEBOOK,
        "receipt.json": '{"paid": true}',
        "__MACOSX/._doejane_101_9001_work.ipynb": "",
    }
    assert summary(download(files)) == (
        [
            ("anon_aB3x9", "anon_aB3x9", True, 1, 0),
            ("doejane", "101", False, 2, 1),
            ("le_van", "102", True, 1, 0),
            ("müllerzoë", "103", False, 1, 0),
            ("roerick", "104", False, 0, 1),
        ],
        ["receipt.json"],
    )


@pytest.mark.parametrize("between", ["/", "_/", "_"], ids=["folders", "folders before 4.1", "no folders"])
def test_moodle_names_its_folders_by_student(download, between):
    files = {
        f"Jane Doe_71_assignsubmission_file{between}hw_1_2_x.ipynb": NOTEBOOK,
        f"Jane Doe_71_assignsubmission_onlinetext{between}onlinetext.html": "<p>Hello</p>",
        f"Jane Doe_72_assignsubmission_file{between}hw_1_2_x.ipynb.json": NOTEBOOK,
    }
    assert summary(download(files)) == ([("Jane Doe", "71", False, 1, 1), ("Jane Doe", "72", False, 1, 0)], [])


def test_a_file_s_own_name_cannot_claim_another_student(download):
    files = {"roeann_101_5_x_102_assignsubmission_file.ipynb": NOTEBOOK, "doebob_102_4_hw.ipynb": NOTEBOOK}
    assert summary(download(files)) == ([("doebob", "102", False, 1, 0), ("roeann", "101", False, 1, 0)], [])


@pytest.mark.parametrize("pattern", ["hw_1_2_{}", "{}_1_2026_hw", "week_1_2026_fall/{}", "{}/work"])
def test_names_that_only_look_like_a_platforms_are_not_merged(download, pattern):
    names = [pattern.format("ann"), pattern.format("bob")]
    found, _ = summary(download({f"{name}.ipynb": NOTEBOOK for name in names}))
    assert [student[:2] for student in found] == [(name, "") for name in names]


@pytest.mark.parametrize("name", ["वर्माअनिल", "สมศักดิ์", "mu\u0308ller", "o’neil"])
def test_a_canvas_name_in_any_script_keeps_its_id(download, name):
    assert summary(download({f"{name}_104_7_work.ipynb": NOTEBOOK})) == ([(name, "104", False, 1, 0)], [])


@pytest.mark.parametrize(
    ("notebook", "helper", "others"),
    [
        ("ann_1_9_work-1.ipynb", "ann_1_10_mine-1.py", ["ann_1_2_mine.py", "bob_2_11_mine.py"]),
        ("Ann_1_assignsubmission_file/work.ipynb", "Ann_1_assignsubmission_file/mine.py", ["mine.py"]),
        ("Ann_1_assignsubmission_file_work.ipynb", "Ann_1_assignsubmission_file_mine.py", []),
        ("ann/work.ipynb", "ann/mine.py", ["bob/mine.py", "ann/old/mine.py", "mine.py"]),
        ("ann.ipynb", "mine.py", ["bob/mine.py"]),
    ],
)
def test_a_file_beside_a_notebook_is_found_under_the_name_that_the_student_gave_it(download, notebook, helper, others):
    everyone, _ = by_student(download({notebook: NOTEBOOK} | dict.fromkeys([helper, *others], "")))
    (student,) = [student for student in everyone if student.notebooks]
    assert student.beside(student.notebooks[0])["mine.py"].name == helper


def test_a_name_in_utf8_is_read_though_the_archive_does_not_say_so(download):
    assert download(zipped({"Zoxx.ipynb": NOTEBOOK}).replace(b"Zoxx", "Zoë".encode()))[0].name == "Zoë.ipynb"


@pytest.mark.parametrize(
    ("times", "expected"),
    [
        ({"a_1_999_z.ipynb": 5000, "a_1_1000_b.ipynb": 0}, ["a_1_1000_b.ipynb"]),
        ({"work.ipynb": 5000, "work (1).ipynb": 0}, ["work.ipynb"]),
        ({"work.ipynb": 2, "work (2).ipynb": 0, "work (10).ipynb": 0}, ["work (10).ipynb"]),
        ({"work (1).ipynb": 2, "final.ipynb": 0}, ["work (1).ipynb", "final.ipynb"]),
    ],
)
def test_the_latest_attempt(times, expected):
    assert [file.name for file in latest([File(name, 0, time, bytes) for name, time in times.items()])] == expected


def test_nothing_in_an_archive_is_written_anywhere(download, tmp_path):
    names = ["../above.ipynb", f"{tmp_path}/absolute.ipynb", "..\\windows.ipynb"]
    assert [file.read() for file in download(dict.fromkeys(names, NOTEBOOK))] == [NOTEBOOK.encode()] * 3
    assert [path.name for path in tmp_path.iterdir()] == ["download.zip"]
    assert not (tmp_path.parent / "above.ipynb").exists()


def test_a_students_archive_past_a_limit_is_one_unreadable_file(download, monkeypatch):
    monkeypatch.setattr(archives, "_STUDENT_LIMITS", (10, 1))
    half = zipped({"a.ipynb": " " * 600_000})
    files = download(
        {
            "deep.zip": zipped({"2.zip": zipped({"3.zip": zipped({"a.ipynb": NOTEBOOK})})}),
            "fine.zip": zipped({"2.zip": zipped({"a.ipynb": NOTEBOOK})}),
            "halves.zip": zipped({"1.zip": half, "2.zip": half}),
            "many.zip": zipped({f"{k}.txt": "" for k in range(11)}),
            "torn.zip": half[:100],
        }
    )
    refused = {file.name: file.fault for file in files if file.fault}
    assert list(refused) == ["deep.zip/2.zip/3.zip", "halves.zip/2.zip", "many.zip", "torn.zip"]
    assert "at most 2 deep" in refused["deep.zip/2.zip/3.zip"] and "10 files and 1 MB" in refused["many.zip"]
    assert len(by_student(files)[0]) == 6


def test_a_download_past_a_limit_is_refused(download, monkeypatch):
    monkeypatch.setattr(archives, "_DOWNLOAD_LIMITS", (10, 1))
    with pytest.raises(BuildError, match="10 files and 1 MB"):
        download({"a.ipynb": " " * 1_000_001})
    with pytest.raises(BuildError, match="cannot be opened"):
        download(b"PK\x03\x04 and no more")
    with pytest.raises(ValueError, match="unusual compression"):
        download(zipped({"a.ipynb": NOTEBOOK}, zipfile.ZIP_BZIP2))[0].read()


def as_file(name, content):
    return File(name, len(content), 0, lambda: content)


@pytest.fixture(scope="module", params=source.read_all(ROOT / "book" / "assignments")[::2], ids=lambda a: a.name)
def written(request):
    """Takes a function that edits the cells, given the placeholder's position, and returns what the marker sees."""
    syllabus = json.loads(autograder.members(request.param)["assignment.json"])
    (question,) = syllabus["written"]

    def read(edit, others=(), metadata=True):
        cells = request.param.notebook().cells
        edit(cells, next(k for k, cell in enumerate(cells) if cell.source == source.UNANSWERED))
        cells = [cell if metadata else cell | {"metadata": {}} for cell in cells]
        notebook = Notebook(as_file("a.ipynb", json.dumps({"cells": cells}).encode()))
        writing = Reader([question], syllabus["texts"]["given"], list(others), {}).read(notebook)
        return writing.answers[question], writing.elsewhere, len(writing.pictures)

    return read


WORDS = "### Question 1. The dip\n\n1. Because x is flat."
PLACES = {
    "in its place": lambda cells, k: cells[k].update(source=WORDS),
    "after the placeholder's words": lambda cells, k: cells[k].update(source=f"{source.UNANSWERED}\n{WORDS}"),
    "above": lambda cells, k: cells.insert(k, new_markdown_cell(WORDS)),
    "below": lambda cells, k: cells.insert(k + 1, new_markdown_cell(WORDS)),
    "in a code cell": lambda cells, k: cells.__setitem__(k, new_code_cell(WORDS)),
    "in the question's cell": lambda cells, k: cells[k - 1].update(source=f"{cells[k - 1].source}\n{WORDS}"),
}


@pytest.mark.parametrize("metadata", [True, False], ids=["", "without metadata"])
def test_an_answer_is_found_wherever_it_is_put(written, metadata):
    assert written(lambda cells, k: None, metadata=metadata) == ("", "", 0)
    for place, edit in PLACES.items():
        assert written(edit, metadata=metadata) == (WORDS, "", 0), place
    for position in 2, 1000:
        assert written(lambda cells, k, at=position: cells.insert(at, new_markdown_cell(WORDS)), (), metadata) == (
            "",
            WORDS,
            0,
        )


def test_a_photo_reaches_the_marker_however_it_was_put_in(written):
    seen = ("[picture 1, on the marking page]", "", 1)
    attached = {"source": "![a](attachment:my%20photo.png)", "attachments": {"my photo.png": {"image/png": PICTURE}}}
    assert written(lambda cells, k: cells[k].update(attached)) == seen
    assert (
        written(lambda cells, k: cells[k].update(source=f'<img width=9 src="data:image/png;base64,{PICTURE}">')) == seen
    )
    drawn = new_code_cell("", outputs=[new_output("display_data", {"image/png": PICTURE})])
    assert written(lambda cells, k: cells.insert(k, drawn)) == seen

    def link(cells, k):
        cells[k].source = "![](C:\\Photos\\q5.jpg)"

    assert written(link, [as_file("doe_1_2_q5.jpg", b"jpg")]) == seen
    assert written(link) == ("[a picture that is not in the notebook: C:\\Photos\\q5.jpg]", "", 0)


def test_an_answer_typed_into_the_platform_reaches_the_marker(written):
    typed = as_file("onlinetext.html", b"<p>x &lt; 1</p>")
    assert written(lambda cells, k: None, [typed]) == ("", "onlinetext.html:  x < 1", 0)
