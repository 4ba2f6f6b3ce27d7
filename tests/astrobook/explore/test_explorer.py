"""Declaring an explorer, and its three renderings."""

import base64
import io
import itertools
import math
import re

import ipywidgets
import matplotlib.image
import numpy as np
import pytest
import quantities as pq
from matplotlib.colors import to_rgb
from scipy import stats

from astrobook._palette import DARK_COLORS
from astrobook.explore import Axis, Choice, Dots, Explorer, HLine, Line, Panel, Slider, Stems, VLine, frozen_poisson
from astrobook.explore._widgets import widget
from astrolib.plot import COLORS

X, Y = Axis("time (s)", 0, 10), Axis("RR", 0, 1)
HOSTILE = "</script><!--<img src=x onerror=alert(1)> & \"$x^$' \\"


def model(level, rate, shape):
    t = np.linspace(0, 10, 50)
    if rate > 50:
        raise ValueError("too <fast>")
    return {
        "U_{0}": (t, level + (t / 20 if shape == "ramp" else 0 * t)),
        "f": rate,
        "note": f"U_{{0}} is {level:.2f} at {rate:g} Hz.",
    }


def declare(**changes):
    arguments = {
        "model": model,
        "title": "A level",
        "alt": "A level line.",
        "controls": [
            Slider("level", "U_{0}", 0, 1, 0.25),
            Slider("rate", "f_{in}", 0.1, 100, 2, unit="Hz", log=True),
            Choice("shape", "shape", ["flat", "ramp"]),
        ],
        "panels": [Panel(X, Y, [Line("U_{0}"), VLine("f", "threshold")])],
        "presets": {"high": {"level": 0.777, "shape": "ramp"}},
    }
    return Explorer(**arguments | changes)


@pytest.mark.parametrize(
    "make, message",
    [
        (lambda: Slider("a", "a", 1, 1, 1), "low of a must be less than high; got 1 and 1"),
        (lambda: Slider("a", "a", 0, 1, 2), "value of a must lie between 0 and 1; got 2"),
        (lambda: Slider("a", "a", 0, 1, 0.5, log=True), "positive on a log scale"),
        (lambda: Slider("a", "a", 0, math.nan, 0), "high of a must be finite"),
        (lambda: Slider("a", "a", 0, 1, 0, step=0), "step of a must be positive"),
        (lambda: Slider("a", "a", 0, 1, 0, step=1e-12), "at most 10,000 steps"),
        (lambda: Slider("a", "a", 0, 9, 2.5, step=1), "value of a must be a whole number"),
        (lambda: Slider("U_{0}", "U0", 0, 1, 0), "name must be one of the model's arguments"),
        (lambda: Slider("a", 0, 1, 0.5, 0.5), "label of a must be text"),
        (lambda: Choice("a", "a", "xy"), "options of a must be a list"),
        (lambda: Choice("a", "a", ["x", "x"]), "all different"),
        (lambda: Axis(" ", 0, 1), "must not be blank"),
        (lambda: Line("a", "red"), "must be one of control, "),
        (lambda: Line("note"), "must not be 'note'"),
        (lambda: Panel("time", Y, [Line("a")]), "x must be an astrolib Axis"),
        (lambda: Panel(X, Y, Line("a")), "marks must be a list"),
        (lambda: declare(model=3), "model must be a function"),
        (lambda: declare(alt=""), "alt must not be blank"),
        (lambda: declare(controls=[Slider("level", "a", 0, 1, 0)]), r"match the model's arguments, \(level, rate"),
        (lambda: declare(controls=[Slider("level", "a", 0, 1, 0)] * 2), "different names"),
        (lambda: declare(presets={"p": {"U0": 1}}), "preset 'p' must set some of"),
        (lambda: declare(presets={"p": {"level": 2}}), "level in preset 'p' must lie between"),
        (lambda: declare(presets={"p": {"shape": "round"}}), r"must be one of \['flat', 'ramp'\]"),
        (lambda: declare(presets=["p"]), "presets must be like"),
        (lambda: declare(model=lambda **_: [1]), "must return a dict"),
        (lambda: declare(panels=[Panel(X, Y, [Line("RR")])]), "must return the key 'RR'"),
        (lambda: declare(panels=[Panel(X, Y, [Line("f")])]), r"must be a pair \(x, y\)"),
        (lambda: declare(panels=[Panel(X, Y, [HLine("U_{0}")])]), "must be one number"),
        (lambda: declare(model=lambda **_: {"U_{0}": ([1, 2], [1, 2, 3]), "f": 1}), "of the same length"),
        (lambda: declare(model=lambda **_: {"U_{0}": ([1, 2] * pq.ms, 1), "f": 1}), "must be a pure number"),
        (lambda: Slider("a", "a", 0, 500 * pq.ms, 0), "high of a must be a pure number"),
        (lambda: frozen_poisson(-1, 1), "rate must be zero or positive"),
        (lambda: frozen_poisson(1, 1, seed=0.5), "seed must be a whole number"),
        (lambda: frozen_poisson(1e6, 1e6), "the limit is"),
    ],
)
def test_a_mistake_is_named(make, message):
    with pytest.raises((TypeError, ValueError), match=message):
        make()


@pytest.mark.parametrize(
    "slider, among",
    [
        (Slider("a", "a", 0.01, 1, 0.375), [0.01, 0.15, 0.3, 0.375, 1]),
        (Slider("a", "a", -0.3, 0.3, 0.1, step=0.1), [-0.3, 0, 0.2, 0.3]),
        (Slider("a", "a", 2e-5, 30, 1, log=True), [2e-5, 1e-4, 0.003, 0.07, 1.5, 30]),
        (Slider("a", "a", 1, 200, 5, log=True, step=1), [1, 2, 3, 100, 200]),
    ],
)
def test_a_slider_stops_at_round_numbers_and_shows_them_exactly(slider, among):
    stops = slider._stops([])
    assert list(stops) == sorted(stops) and (min(stops), max(stops)) == (slider.low, slider.high)
    assert set(among) <= set(stops)
    assert all(float(text) == value and len(text) < 9 for value, text in stops.items())
    assert {type(value) for value in stops} == {int if slider.step == 1 else float}


def test_frozen_trains_are_poisson():
    trains = [frozen_poisson(3.0, 50.0, seed) for seed in range(400)]
    counts = np.array([len(train) for train in trains])
    assert counts.mean() == pytest.approx(150, abs=4 * math.sqrt(150 / 400))
    assert counts.var() == pytest.approx(150, rel=4 * math.sqrt(2 / 400))
    intervals = np.concatenate([np.diff(train[:100], prepend=0) for train in trains])
    assert stats.kstest(intervals, "expon", args=(0, 1 / 3)).pvalue > 1e-3
    assert abs(np.corrcoef(intervals[1:], intervals[:-1])[0, 1]) < 4 / math.sqrt(len(intervals))


def test_neighbouring_seeds_give_independent_trains():
    intervals = np.array([np.diff(frozen_poisson(1, 1200, seed)[:1000], prepend=0) for seed in range(40)])
    correlations = np.corrcoef(intervals)[np.triu_indices(40, 1)]
    assert np.abs(correlations).max() < 5 / math.sqrt(1000)
    first = np.array([frozen_poisson(1, 30, seed)[0] for seed in range(3000)])
    assert stats.kstest(first, "expon").pvalue > 1e-3
    assert abs(np.corrcoef(first[1:], first[:-1])[0, 1]) < 4 / math.sqrt(3000)


def test_widgets_call_the_python_model():
    _, buttons, controls, image, note = widget(declare()._declared).children
    (level, rate, shape), (high, reset), start = controls.children, buttons.children, bytes(image.value)
    assert re.fullmatch("U<span .*>0</span>", level.description)
    assert (rate.label, note.value) == ("2 Hz", "U<sub>0</sub> is 0.25 at 2 Hz.")
    rate.value = 5.0
    assert "at 5 Hz" in note.value and bytes(image.value) != start
    high.click()
    assert (level.value, rate.value, shape.value) == (0.777, 5.0, "ramp")
    rate.value = 100.0
    assert "too &lt;fast&gt;" in note.value
    reset.click()
    assert bytes(image.value) == start


def test_a_notebook_takes_any_python_and_the_build_does_not(monkeypatch):
    def noisy(level, rate, shape):
        return {"U_{0}": (np.random.default_rng(0).random(3), level), "f": rate}

    monkeypatch.delenv("ASTROLIB_BUILD", raising=False)
    assert declare(model=noisy)._bundle is None
    monkeypatch.setenv("ASTROLIB_BUILD", "1")
    with pytest.raises(ValueError, match=rf"line {noisy.__code__.co_firstlineno + 1} of .* in noisy"):
        declare(model=noisy)


def test_the_build_shows_a_page_and_an_image_and_makes_no_widget(monkeypatch):
    shown = []
    monkeypatch.setenv("ASTROLIB_BUILD", "1")
    monkeypatch.setattr("IPython.display.display", lambda bundle, raw: shown.append(bundle))
    monkeypatch.setattr(ipywidgets.Widget, "open", lambda _: pytest.fail("a widget was made"))
    declare()._ipython_display_()
    assert set(shown[0]) == {"text/html", "image/png", "text/plain"}
    picture = matplotlib.image.imread(io.BytesIO(base64.b64decode(shown[0]["image/png"])))[..., :3]
    assert np.isclose(picture, to_rgb(COLORS["control"]), atol=0.01).all(axis=2).sum() > 500


def test_every_colour_has_a_dark_variant():
    assert list(DARK_COLORS) == list(COLORS)


@pytest.fixture
def page(browser):
    with browser.new_page() as page:
        yield page


def test_controls_presets_and_reset_in_a_browser(page):
    page.set_content(declare()._publish()["text/html"])
    note, high = page.locator(".explorer-note"), page.get_by_role("button", name="high")
    assert note.inner_html() == "U<sub>0</sub> is 0.25 at 2 Hz."
    assert not page.locator("img").is_visible()
    rate = page.get_by_role("slider", name="fin")
    rate.press("Home")
    page.get_by_text("is 0.25 at 0.1 Hz").wait_for()
    assert rate.get_attribute("aria-valuetext") == page.locator(".explorer-value").last.inner_text() == "0.1 Hz"
    high.click()
    assert note.inner_text() == "U0 is 0.78 at 0.1 Hz." and high.get_attribute("aria-pressed") == "true"
    assert page.get_by_role("radio", name="ramp").is_checked()
    rate.press("End")
    page.get_by_text("The model failed here: too <fast>").wait_for()
    page.get_by_role("button", name="Reset").click()
    assert note.inner_text() == "U0 is 0.25 at 2 Hz." and high.get_attribute("aria-pressed") == "false"


INKED = """([canvas, points]) => points.map(([x, y]) => {
    const plot = canvas.parentElement.getBoundingClientRect(), own = canvas.getBoundingClientRect();
    const left = plot.left - own.left + x * plot.width, top = plot.top - own.top + (1 - y) * plot.height;
    const near = canvas.getContext("2d").getImageData(left - 1, top - 1, 3, 3).data;
    return near.some((value, i) => i % 4 === 3 && value > 100);
})"""


def test_marks_are_drawn_where_the_axes_say(page):
    def marks(v):
        spike = np.where(np.arange(20_001) == 18_000, 0.9, 0.05)  # one sample among many in its pixel
        return {
            "line": ([1, 10, 30, 100, 1000], [0.5, 0.5, math.nan, 0.5, 2.5]),
            "dense": (np.geomspace(1, 1e4, 20_001), spike),
            "dots": ([10, 1e5], 0.8),
            "stems": (100, 0.3),
            "across": v,
            "up": math.nan,
        }

    drawn = [Line("line"), Line("dense"), Dots("dots"), Stems("stems"), HLine("across"), VLine("up")]
    panels, controls = [Panel(Axis("f (Hz)", 1, 1e4, log=True), Y, drawn)], [Slider("v", "v", 0, 1, 0.65)]
    page.set_content(declare(model=marks, panels=panels, controls=controls, presets=None)._publish()["text/html"])
    inked = [(0.1, 0.5), (0.25, 0.8), (0.5, 0.3), (0.5, 0.15), (0.05, 0.65), (0.55, 0.9), (0.9, 0.85), (0.2, 0.05)]
    blank = [(0.37, 0.5), (0.25, 0.9), (0.5, 0.4), (0.565, 1.022), (1.0, 0.8)]
    canvas = page.locator("canvas").element_handle()
    assert page.evaluate(INKED, [canvas, inked + blank]) == [True] * len(inked) + [False] * len(blank)
    plot, tick = page.locator(".explorer-plot").bounding_box(), page.get_by_text("10", exact=True).bounding_box()
    assert tick["x"] + tick["width"] / 2 == pytest.approx(plot["x"] + plot["width"] / 4, abs=1)


def test_text_stays_text_in_every_rendering(page):
    def hostile(v, option):
        return {HOSTILE: ([1], [v]), "note": HOSTILE + option}

    explorer = Explorer(
        hostile,
        title=HOSTILE,
        alt=HOSTILE,
        controls=[Slider("v", HOSTILE, 0, 1, 0.5, unit=HOSTILE), Choice("option", HOSTILE, [HOSTILE, "b"])],
        panels=[Panel(Axis(HOSTILE, 0, 2), Axis(HOSTILE, 0, 1), [Dots(HOSTILE)], title=HOSTILE)],
        presets={HOSTILE: {"v": 1}},
    )
    page.set_content(explorer._publish()["text/html"])
    assert page.locator("img").count() == 1 and page.locator("img").get_attribute("alt") == HOSTILE
    assert page.locator("form").inner_text().count(HOSTILE) == 12
    title, _, controls, _, note = widget(explorer._declared).children
    for markup in itertools.chain([title.value, note.value], (control.description for control in controls.children)):
        assert "&lt;img" in markup and "<img" not in markup


def test_overlapping_dots_favour_neither_mark(page):
    def crowds(v):
        x, y = np.linspace(0, 10, 5000), np.full(5000, v)
        return {"a": (x, y), "b": (x, y)}

    panels, controls = (
        [Panel(X, Y, [Dots("a", "facilitation"), Dots("b", "depression")])],
        [Slider("v", "v", 0, 1, 0.5)],
    )
    page.set_content(declare(model=crowds, panels=panels, controls=controls, presets=None)._publish()["text/html"])
    middle = "canvas => [...canvas.getContext('2d').getImageData(canvas.width / 2, canvas.height / 2, 1, 1).data]"
    blend = 255 * np.mean([to_rgb(COLORS["facilitation"]), to_rgb(COLORS["depression"])], axis=0)
    assert page.locator("canvas").evaluate(middle) == pytest.approx([*blend, 255], abs=4)
