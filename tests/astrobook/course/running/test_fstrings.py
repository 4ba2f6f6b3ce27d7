"""An f-string that only Python 3.12 reads gives the same text on 3.11, or else does no harm."""

import sys

import pytest

from astrobook.course.running.fstrings import backport


def run(cell):
    code, left_as_text = backport(cell)
    variables = {"d": {"a": 7, "}": 8}}
    exec(code, variables)
    return variables["text"], left_as_text


@pytest.mark.parametrize(
    ("cell", "text"),
    [
        ('text = f"{d["a"]}"', "7"),
        ('text = f"{d["}"]:.1f} {{ {d["a"]!r:>{d["a"] - 5}}"', "8.0 {  7"),
        ("text = f'say \"{d['a']}\"'", 'say "7"'),
        ('text = rf"\\alpha = {d["a"]}"', "\\alpha = 7"),
        ('text = f"{\n    d["a"] + 1\n}"', "8"),
        ('# it\'s a comment\nif d:\n    text = "f\'{" + f"{d["a"]}" + f"{1}"', "f'{71"),
    ],
)
def test_it_gives_the_text_that_the_student_saw(cell, text):
    assert run(cell) == (text, [])


@pytest.mark.skipif(sys.version_info >= (3, 12), reason="this Python reads them")
def test_one_with_a_backslash_in_its_braces_is_left_as_text():
    assert run(r'text = f"{"\n".join(d)}"') == (r'{"\n".join(d)}', [r'f"{"\n".join(d)}"'])


@pytest.mark.parametrize("cell", ["text = = 7", 'text = f"{d["a"]', "text = 'open", "text = \0"])
def test_any_other_fault_is_left_alone(cell):
    assert backport(cell) == (cell, [])
