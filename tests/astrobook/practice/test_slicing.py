"""The statements that are picked must give what the whole chapter gives, and leave out what does not matter."""

import pytest

from astrobook.practice.slicing import needed

COSTLY = "costly = 'left out'"


def result(cells, code):
    variables = {}
    for cell in [*cells, code]:
        exec(cell, variables)
    return variables["result"]


@pytest.mark.parametrize(
    ("chapter", "code"),
    [
        ("a = 1\nb = a + 1\na = 10", "result = a + b"),
        ("a = 1\na += 2\na = a * 5", "result = a"),
        ("scale = 1\ndef f(x): return scale * x\nscale = 3", "result = f(2)"),
        ("def g(): return late\ndef f(): return g()\nlate = 4", "result = f()"),
        ("scale = 1\nf = lambda x: scale * x\nscale = 3", "result = f(2)"),
        ("size = 2\ndef f(n=size): return n\nsize = 9", "result = f()"),
        ("table = {}\ntable['a'] = [1]\ntable['a'].append(2)", "result = table"),
        ("found = []\nfor n in range(3):\n    found.append(n)", "result = found"),
        ("step = 2\nsquares = [step * n for n in range(3)]\nstep = 0", "result = squares"),
        ("import numpy as np\nrng = np.random.default_rng(1)\nrng.random()\nb = rng.random()", "result = b"),
        ("import numpy as np\nrng = np.random.default_rng(1)\ndef f(): return rng.random()\nf()", "result = f()"),
        ("rate = 2\nclass Cell:\n    def speed(self): return rate\nrate = 5", "result = Cell().speed()"),
        ("offset = 3", "def f(x): return x + offset\nresult = f(1)"),
        ("a = 1", "a = a + 1\nresult = a"),
    ],
)
def test_the_picked_statements_give_the_chapters_result(chapter, code):
    cells = [COSTLY, chapter, COSTLY]
    picked = needed(cells, code)
    assert result(picked, code) == result(cells, code)
    assert COSTLY not in picked


@pytest.mark.parametrize(
    "code",
    [
        "costly = 1\nprint(costly)",
        "for costly in range(2):\n    print(costly)",
        "[costly for costly in range(2)]",
        "def f(costly): return costly\nf(1)",
        "text = 'costly'  # costly",
    ],
)
def test_a_name_that_the_code_only_reuses_needs_nothing(code):
    assert needed([COSTLY], code) == []


def test_one_name_of_an_import_comes_without_the_others():
    assert needed(["from astrolib import meanfield, plot"], "meanfield.f_lim") == ["from astrolib import meanfield"]


def test_a_file_is_written_before_it_is_read(tmp_path):
    chapter = f"import numpy as np\npath = {str(tmp_path / 'a.txt')!r}\nnp.savetxt(path, [1, 2])"
    code = "result = np.loadtxt(path).sum()"
    assert result(needed([chapter], code), code) == 3
