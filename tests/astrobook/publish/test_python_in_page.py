"""Python in the page, on the served site. ASTROLIB_ALL_EXERCISES=1 also solves every exercise that runs there."""

import json
import os
import re

import numpy as np
import pytest
from accessibility import serious_violations
from python_in_page import Workspace, code_exercises, served

# Each of the library's ways into its kernels, off the default parameters, and with enough events for several blocks.
LIBRARY = """
import json
import numpy as np
import astrolib as al
synapse, astrocyte = al.Synapse(0.35, 1.7, 4.1), al.Astrocyte(alpha=0.9, U_A=0.3, Omega_G=0.02)
t, releases = np.linspace(0, 60, 601), [3.0, 3.01, 20.0]
trials = al.simulate(synapse, al.poisson_trains(4, 40, 400, rng=3), astrocyte, releases)
one = al.simulate(synapse, al.poisson_train(9, 60, rng=4)[::2], astrocyte, releases)
counts = al.count_pairs(trials)
result = [
    trials.RR.mean(), trials.U0.std(), np.bincount(trials.trial).max(), one.RR.sum(), one.x.min(),
    np.sum(counts.facilitation), np.sum(counts.recovery), al.count_pairs(one).depression,
    al.synapse_trace(synapse, one.t, t, astrocyte, releases).x.mean(),
    al.astrocyte_trace(astrocyte, releases, t).Gamma.mean(),
    al.receptor_activation(astrocyte, releases, 3.02),
    np.bincount(al.release_vesicles(synapse, [0, 0.1], 4, 300, rng=5).ravel())[2],
    al.li_rinzel_trace(al.LiRinzel(), 0.5, t).calcium.max(),
    al.close_loop(synapse, al.regular_train(5, 60), astrocyte, al.LiRinzel(), t, delta=0.05, C_thr=0.3).IP3.mean(),
    al.sweep(lambda rate: al.meanfield.RR_inf(synapse, rate), {"rate": [1, 2]}).sum(),
]
result = [float(np.sum(value)) for value in result]
print(json.dumps(result))
"""


@pytest.fixture(scope="module")
def address(site_with_python):
    with served(site_with_python) as address:
        yield address


@pytest.fixture(scope="module")
def requests():
    return []


@pytest.fixture(scope="module")
def chapter(browser, address, requests):
    """Chapter 1 on a phone. The tests share it, because Python takes seconds to start."""
    faults = []
    with browser.new_context(
        viewport={"width": 375, "height": 700}, has_touch=True, reduced_motion="reduce"
    ) as context:
        context.set_default_timeout(120_000)
        context.on("request", lambda request: requests.append(request.url))
        tab = context.new_page()
        tab.on("pageerror", lambda error: faults.append(str(error)))
        tab.on("console", lambda message: message.type == "error" and faults.append(message.text))
        tab.goto(f"{address}/book/01-synapse.html")
        yield tab
    assert faults == []
    assert [url for url in requests if not url.startswith((f"{address}/", "blob:", "data:"))] == []


def solution(label):
    return code_exercises()["01-synapse"][label].filled_starter


def loaded(requests):
    return {url.rpartition("/")[2] for url in requests if "/_static/python/" in url}


def test_python_loads_at_the_first_run_and_sympy_when_it_is_needed(chapter, requests):
    assert loaded(requests) == set()
    refill = Workspace(chapter, "ex-1-refill")
    assert loaded(requests) == {"editor.js"}
    refill.button("Check").tap()
    refill.box.get_by_role("progressbar").wait_for()
    refill.wait()
    assert re.search(r"Line 5\. Replace the \.\.\.", refill.output.inner_text())
    assert "numpy.zip" in loaded(requests) and "sympy.zip" not in loaded(requests)

    best = Workspace(chapter, "ex-1-best")
    assert "best_y is right" in best.run(solution("ex-1-best"), "Check")
    assert best.output.locator("mjx-container mjx-mfrac").count() == 1 and "sympy.zip" in loaded(requests)
    assert best.box.locator("input[type=text]").input_value() == f"{-np.log(0.2 / 0.48) / 2:.4f}"
    wrong = best.run(solution("ex-1-best").replace("parabola.diff(y)", "1 - U0 * y"), "Check")
    assert "best_y is not right yet" in wrong and "the ratio itself is zero" in wrong

    assert chapter.evaluate("document.documentElement.scrollWidth") <= 375
    for theme in ("light", "dark"):
        chapter.evaluate(f"document.documentElement.dataset.theme = '{theme}'")
        assert not serious_violations(chapter, "#ex-1-best .workspace, #ex-1-refill .workspace")


def test_a_solution_with_another_seed_completes_its_exercise(chapter):
    vesicles = Workspace(chapter, "ex-1-vesicles")
    assert vesicles.run(solution("ex-1-vesicles").replace("rng(0)", "rng()"), "Check").count("is right.") == 2
    assert vesicles.box.get_by_text("Done").is_visible()


def test_the_library_gives_what_it_gives_with_numba(chapter):
    expected = {}
    exec(LIBRARY, expected)
    printed = Workspace(chapter, "ex-1-refill").run(LIBRARY)
    assert printed.startswith("["), printed
    np.testing.assert_allclose(json.loads(printed), np.array(expected["result"], dtype=float), rtol=1e-7)
    assert len(expected["trials"].RR) > 50_000


@pytest.mark.parametrize(
    ("code", "package"),
    [
        ("import matplotlib.pyplot as plt", "matplotlib"),
        ("plt.plot([1, 2])", "matplotlib"),
        ("from astrolib import plot", "matplotlib"),
        ("from scipy.optimize import brentq", "scipy"),
        ("al.release_times(np.arange(200.0), np.sin(np.arange(200.0) / 5))", "scipy"),
    ],
)
def test_an_absent_package_leads_to_the_notebook(chapter, code, package):
    refill = Workspace(chapter, "ex-1-refill")
    assert f"This needs {package}." in refill.run(code)
    assert refill.output.get_by_role("link").get_attribute("href").endswith("/notebooks/01-synapse.ipynb")


def test_a_symbol_in_place_of_a_number_is_pointed_out(chapter):
    assert "T is one of this chapter's sympy symbols" in Workspace(chapter, "ex-1-refill").run("np.exp(-2 * T)")
    assert "Note" not in Workspace(chapter, "ex-1-best").run("2 * T")


def test_output_stays_text(chapter):
    refill = Workspace(chapter, "ex-1-refill")
    link = r"\href{https://example.org}{x}"
    printed = refill.run(f"print('<b>$x$</b>')\ndisplay(sp.Symbol({link!r}))\nraise ValueError('<i>y</i>')")
    assert "<b>$x$</b>" in printed and link in printed and "<i>y</i>" in printed
    assert refill.output.locator("a, b, i, mjx-container").count() == 0
    assert refill.editor.locator(".faulty").inner_text().startswith("raise")


def test_the_editor_works_by_keyboard_and_lets_tab_go(chapter):
    refill, page = Workspace(chapter, "ex-1-refill"), chapter.url
    refill.write("for n in [6 / 2]:")
    chapter.keyboard.press("Enter")
    chapter.keyboard.type("print(n / 1)")
    for key in ("ArrowLeft", "ArrowRight", "Shift+Enter"):
        chapter.keyboard.press(key)
    refill.wait()
    assert refill.output.inner_text().strip() == "3.0" and chapter.url == page
    chapter.keyboard.press("Tab")
    assert chapter.evaluate("document.activeElement.textContent") == "Run"


def test_an_endless_loop_can_be_stopped_and_the_code_is_kept(chapter):
    refill, endless = Workspace(chapter, "ex-1-refill"), "while True:\n    print('again')"
    refill.write(endless)
    refill.button("Run").click()
    refill.output.get_by_text("The output stops here").wait_for()
    refill.button("Stop").click()
    refill.wait()
    assert "Stopped" in refill.status.inner_text() and refill.code == endless
    assert refill.run("6 * 7").strip() == "42"

    chapter.once("dialog", lambda dialog: dialog.accept())
    refill.button("Reset").click()
    refill.editor.get_by_text("deficit").first.wait_for()
    assert refill.code == code_exercises()["01-synapse"]["ex-1-refill"].starter


@pytest.mark.parametrize("lost", ["pyodide.mjs", "pyodide.asm.wasm.packed", "python_stdlib.zip", "worker.js"])
def test_a_file_that_does_not_arrive_is_reported(browser, address, lost):
    with browser.new_context(reduced_motion="reduce") as context:
        context.route(f"**/{lost}", lambda route: route.fulfill(status=404))
        tab = context.new_page()
        tab.goto(f"{address}/book/review.html")
        assert "Press Run to start it again" in Workspace(tab, "ex-review-fading").run()


def test_an_exercise_that_needs_scipy_says_so_and_links_to_its_notebook(address, browser):
    with browser.new_page(java_script_enabled=False) as tab:
        tab.goto(f"{address}/book/08-your-own-synapse.html")
        advice = tab.locator("#ex-8-deleted .notebook-advice")
        assert "needs scipy" in advice.inner_text() and tab.locator("#ex-8-deleted [data-starter]").count() == 0
        assert advice.locator("a").first.get_attribute("href") == "../notebooks/08-your-own-synapse.ipynb"


@pytest.mark.skipif(os.environ.get("ASTROLIB_ALL_EXERCISES") != "1", reason="opt-in: ASTROLIB_ALL_EXERCISES=1")
@pytest.mark.parametrize("name", code_exercises())
def test_every_starter_fails_and_every_solution_passes(browser, address, name):
    with browser.new_page(reduced_motion="reduce") as tab:
        tab.set_default_timeout(120_000)
        tab.goto(f"{address}/book/{name}.html")
        assert tab.locator("[data-starter]").count() == len(code_exercises()[name])
        for label, exercise in code_exercises()[name].items():
            workspace = Workspace(tab, label)
            # This button may have scrolled to the very place of the last, and a quick press would be a double click.
            tab.wait_for_timeout(500)
            printed = workspace.run(button="Check")
            assert workspace.output.locator(".wrong").count() and "is right." not in printed, (label, printed)
            printed = workspace.run(exercise.filled_starter, "Check")
            assert "is right." in printed and not workspace.output.locator(".wrong").count(), (label, printed)
