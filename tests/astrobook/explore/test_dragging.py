"""An explorer in JupyterLab follows a drag. How quickly is for benchmarks/dragging.py to say."""

import io
import math
import os
import sys

import matplotlib
import nbformat
import numpy as np
import pytest
from jupyterlab_driver import holding, jupyterlab, run_all, show_explorer
from PIL import Image, ImageColor

from astrobook.explore import Axis, Dots, HLine, Line, Panel, Stems, VLine
from astrobook.explore._figure import MovingPicture, Picture
from astrolib.plot import COLORS

TIME, RATE, Y = Axis("time (s)", 0, 10), Axis("f_{in} (Hz)", 0.1, 10, log=True), Axis("RR", 0, 1)
PANELS = [
    Panel(TIME, Y, [Line("curve", dashed=True), Stems("U_{0}", "muted"), HLine("level", "threshold")], title="Above"),
    Panel(TIME, Y, [Dots("dots", "facilitation"), VLine("level")]),
    Panel(RATE, Axis("RR", 0.01, 1, log=True), [Stems("U_{0}"), Dots("dots", "depression"), Line("curve")]),
]


def result(count, level):
    """Marks that cross the spines and sit on every edge. The count sets the size of the dots."""
    x = np.linspace(0, 10, count)
    marks = {"curve": (x, 1.2 * np.sin(x + count)), "U_{0}": (x, x / 10), "dots": (x, np.arange(count) % 5 / 4)}
    return marks | {"level": (np.array([level]),)}


def pixels(file):
    return np.asarray(Image.open(io.BytesIO(file)).convert("RGB")) / 255


@pytest.mark.parametrize("style", [{}, {"figure.facecolor": "none", "figure.dpi": 72}])
def test_a_redraw_has_the_pixels_of_a_new_picture_whatever_came_before(style):
    with matplotlib.rc_context(style):
        moving = MovingPicture(PANELS, 700)
        for each in (result(3000, 0.5), result(2, 0), result(0, math.nan), result(40, 1)):
            redrawn, new = pixels(moving.redraw(each)), pixels(Picture(PANELS, 700, margin=0).draw(each))
            # The palette lacks the mixtures of three colours. The palest mark, left out, would differ by 0.46.
            assert np.abs(redrawn - new).max() < 0.2
            assert (redrawn[(new == 1).all(axis=2)] == 1).all()


@pytest.mark.parametrize("roles", [["recovery"], list(COLORS)])
def test_a_redraw_keeps_each_marks_own_colour(roles):
    picture = MovingPicture([Panel(TIME, Y, [Dots(role, role) for role in roles])], 700)
    gif = picture.redraw({role: (np.array([k + 0.5]), np.array([0.5])) for k, role in enumerate(roles)})
    found = {rgb for _, rgb in Image.open(io.BytesIO(gif)).convert("RGB").getcolors()}
    assert found >= {ImageColor.getrgb(COLORS[role]) for role in roles}


# The model is as slow as the test wants: it does not return while the file "hold" exists.
CELL = """
import os, time
from astrobook.explore import Axis, Explorer, HLine, Panel, Slider

def model(level):
    with open("calls", "a") as calls:
        print(level, file=calls)
    while os.path.exists("hold"):
        time.sleep(0.01)
    if level == 0:
        raise ValueError("too low")
    return {"level": level, "note": f"The level is {level}."}

controls = [Slider("level", "L_{0}", 0, 40, 4, step=1)]
panels = [Panel(Axis("x", 0, 1), Axis("y", 0, 41), [HLine("level")])]
Explorer(model, title="A level", alt="A level line.", controls=controls, panels=panels)
"""


@pytest.fixture
def explorer(browser, tmp_path):
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(CELL)], metadata=kernel)
    nbformat.write(notebook, tmp_path / "level.ipynb")
    with jupyterlab(sys.executable, tmp_path, dict(os.environ)) as lab, lab.open(browser, "level.ipynb") as tab:
        assert [output["output_type"] for output in run_all(tab)] == ["display_data"]
        tab.set_default_timeout(60_000)
        yield show_explorer(tab)


def picture(explorer):
    return explorer.locator("img").evaluate(
        """async (image) => {
            await image.decode();
            const [width, height] = [image.naturalWidth, image.naturalHeight];
            const canvas = Object.assign(document.createElement("canvas"), {width, height});
            canvas.getContext("2d").drawImage(image, 0, 0);
            return canvas.toDataURL();
        }"""
    )


def test_the_picture_follows_a_drag_with_no_backlog(explorer, tmp_path):
    """One test, because JupyterLab is slow to start."""
    slider, seen = explorer.locator(".widget-slider"), [picture(explorer)]
    label, subscript = slider.locator("label").bounding_box(), slider.locator("label span").bounding_box()
    assert subscript["y"] + subscript["height"] / 2 > label["y"] + label["height"] / 2 + 2
    with holding(slider) as move:
        for level in (20, 30):
            move(level / 40)
            explorer.get_by_text(f"The level is {level}.").wait_for()
            seen.append(picture(explorer))
        assert len(set(seen)) == 3
        move(0)
        explorer.get_by_text("ValueError: too low").wait_for()
        explorer.locator("img").wait_for(state="hidden")
        move(0.5)
        explorer.locator("img").wait_for(state="visible")
        assert picture(explorer) == seen[1]

    calls, hold = tmp_path / "calls", tmp_path / "hold"
    calls.write_text("")
    hold.touch()
    with holding(slider) as move:
        move(0.25)
        move(1, steps=30)
    hold.unlink()
    explorer.get_by_text("The level is 40.").wait_for()
    # The kernel takes its messages in order, so anything still queued would be run before this.
    explorer.get_by_role("button", name="Reset").click()
    explorer.get_by_text("The level is 4.").wait_for()
    *dragged, reset = map(int, calls.read_text().split())
    assert len(dragged) <= 2 and (dragged[-1], reset) == (40, 4)
    assert picture(explorer) == seen[0]
