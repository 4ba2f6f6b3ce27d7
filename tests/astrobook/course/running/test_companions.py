"""Which of the files that came with a notebook are put beside it."""

import pytest
from notebook_runs import file_of, notebook_file

from astrobook.course.running import companions
from astrobook.course.running.archives import File
from astrobook.course.running.notebook import Notebook
from astrobook.course.running.students import Student, by_student


def choose(*others):
    notebook = notebook_file()
    return companions.choose(Student("a", notebooks=[notebook], others=list(others)), Notebook(notebook))


@pytest.mark.parametrize(
    "path", ["../a.py", "b/../../a.py", "///a.py", "..\\a.py", "C:/a.py", "C:a.py", ".. /a.py", "."]
)
def test_a_path_that_leads_out_of_the_folder_is_dropped(path):
    assert list(choose(file_of(path), file_of("b/fine.py"))[0]) == ["b/fine.py"]


def test_a_file_that_cannot_be_written_costs_only_itself(tmp_path):
    files = [file_of("a", "file"), file_of("a/b.py"), file_of("nul\0.py"), File("c", 0, 0, bytes, "damaged")]
    companions.copy({file.name: file for file in [*files, file_of("d/e.py", "last")]}, tmp_path / "work")
    assert {path.name: path.read_text() for path in tmp_path.rglob("*") if path.is_file()} == {
        "a": "file",
        "e.py": "last",
    }


def test_code_comes_first_and_then_the_smallest_files_while_there_is_room():
    sizes = {"film.mp4": 48, "a.npy": 45, "b.npy": 45, "c.npy": 45, "large.py": 49}
    chosen, left_out = choose(*(File(name, size * 10**6, 0, bytes) for name, size in sizes.items()))
    assert (len(chosen), left_out) == (4, ["film.mp4"])


def test_from_a_folder_that_a_class_shares_only_the_files_that_the_code_names_are_taken():
    notebook = notebook_file("from fit import line\nnp.load('data/' + name)")
    texts = {
        "fit.py": "import shapes",
        "shapes.py": "",
        "data/a.npy": "",
        "bob/fit.py": "",
        "it.py": "",
        "line.pdf": "",
    }
    (student,), _ = by_student([notebook, *(file_of(*item) for item in texts.items())])
    assert set(companions.choose(student, Notebook(notebook))[0]) == {"fit.py", "shapes.py", "data/a.npy"}
