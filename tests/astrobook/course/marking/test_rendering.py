"""Written answers look as they do in Jupyter, and can harm neither the page nor each other."""

import base64
from pathlib import Path

import pytest
from bs4 import BeautifulSoup

from astrobook.course.marking import rendering
from astrobook.course.marking.formulas import Formula, Typesetter
from astrobook.course.marking.rendering import Renderer

STYLE = (Path(rendering.__file__).parent / "templates" / "answer.css").read_text(encoding="utf-8")
REMOTE = "https://remote.invalid/x"
DRAWING = f"""<svg xmlns="http://www.w3.org/2000/svg" width="30" height="20" onload="top.ran = 1">
<image href="{REMOTE}" width="9" height="9"/></svg>"""
PICTURE = "data:image/svg+xml;base64," + base64.b64encode(DRAWING.encode()).decode()
FIRST_PICTURE = "[picture 1, on the marking page]"


@pytest.fixture(scope="module")
def renderer():
    with Renderer() as renderer:
        yield renderer


@pytest.fixture
def show(renderer):
    def show(*cells, pictures=(PICTURE,), **options):
        return BeautifulSoup(renderer.render(cells, pictures, **options), "html.parser")

    return show


def formulas_in(answer):
    return [formula["aria-label"] for formula in answer.select(".formula")]


def glyphs_in(element):
    """The characters that are drawn, which end the ids of their outlines."""
    return "".join(chr(int(use["href"].rpartition("-")[2], 16)) for use in element.select("use"))


def words_in(answer):
    return " ".join(answer.get_text().split())


def test_markdown_and_harmless_html_are_formatted(show):
    answer = show(
        "# Top\n<h2>Next</h2>\n\n**b** ~~s~~ H<sub>2</sub> <font color=red>r</font> https://example.org fit.py",
        "| $|x|$ | b |\n|---|--:|\n| 1 | 2 |",
    )
    tags = [tag.name for tag in answer.select(".answer > *, p > *") if tag.name != "span"]
    assert tags == ["h3", "h4", "p", "strong", "s", "sub", "font", "a", "table"]
    assert answer.font["color"] == "red"
    assert formulas_in(answer.th) == ["|x|"]
    assert answer.select("td")[1]["style"] == "text-align:right"


@pytest.mark.parametrize(
    ("text", "inline", "displayed"),
    [
        (r"$a_1 * b_1$ and $c_2 * d$", ["a_1 * b_1", "c_2 * d"], []),
        (r"\(a<b\) \\(c\\) \[d\] \\[e\\]", ["a<b", "c"], ["d", "e"]),
        ("- so $$a\n=\n    b$$ holds", [], ["a\n=\n    b"]),
        (r"\begin{align}a\\[2pt]b\end{align}", [], [r"\begin{align}a\\[2pt]b\end{align}"]),
        (
            r"\begin{matrix}\begin{matrix}a\end{matrix}\end{matrix}",
            [],
            [r"\begin{matrix}" * 2 + "a" + r"\end{matrix}" * 2],
        ),
        (r"$\text{if $x$} \$$", [r"\text{if $x$} \$"], []),
        (r"$\boldsymbol{a} \cancel{b}$$c$", [r"\boldsymbol{a} \cancel{b}", "c"], []),
        ("`$` $a$ `$`", ["a"], []),
        ("- item\n  ~~~\n  $\n  ~~~\n  $a$", ["a"], []),
        ("<center>\n$a$\n</center>", ["a"], []),
        ("$5\r\n\r\n$a$", ["a"], []),
    ],
)
def test_formulas_are_found_as_in_jupyter(show, text, inline, displayed):
    answer = show(text)
    assert formulas_in(answer) == inline + displayed
    assert len(answer.select(".displayed")) == len(displayed)
    assert not answer.select("[fill=red]")  # an unknown macro


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x < 1 and y > 2, a<b, a<b and c>d, <my answer>", None),
        (r"[a picture that is not in the notebook: C:\_x_\$a$<b>.png]", None),
        (r"\$5 or \\$6", "$5 or $6"),
        (r"    $a$ \$", r"$a$ \$"),
        ("<code>$a<b$</code>", "$a<b$"),
        ("```\n$a$ <b>\n```", "$a$ <b>"),
        ("half \ud83d", "half ?"),
        (f"![plot]({REMOTE})", f"[a picture that is not in the notebook: {REMOTE}]"),
        ("[picture 2, on the marking page] [picture 0, on the marking page]", "[picture 2] [picture 0]"),
    ],
)
def test_words_stay_words(show, text, words):
    assert words_in(show(text)) == (words or text)


def test_macros_and_labels_are_shared_by_an_answers_cells_and_by_nobody_else(show):
    for number in "12":
        answer = show(r"$\def\k{7}$ See \eqref{eq1}.", rf"$$\k \label{{eq1}} \tag{{{number}}}$$")
        assert [glyphs_in(formula) for formula in answer.select(".formula")] == ["", f"({number})", f"7({number})"]
    show(r"$\renewcommand{\frac}[2]{0} \DeclareMathOperator{\k}{8} \definecolor{red}{rgb}{0,1,0}$")
    answer = show(r"$\frac12$ $\k$ $\color{red} 3$")
    assert glyphs_in(answer) == r"12\k3"
    assert answer.select(".formula")[2].select("[fill=red]")


def test_a_cell_cannot_leave_anything_open_for_the_next(show):
    answer = show("<b>$a", "```", "plain$")
    assert answer.select(".answer > p")[-1].decode_contents() == "plain$"


def test_a_bad_formula_shows_its_source_and_the_error(show):
    answer = show(r"$\frac{<i>}{$ and $1$")
    assert words_in(answer) == r"\frac{<i>}{ Missing close brace and"
    assert glyphs_in(answer) == "1"


def test_letters_of_any_script_show_in_a_formula(show):
    answer = show(r"$τ \text{é ж 漢}$")
    assert glyphs_in(answer).strip() == "𝜏"
    assert [letter.text for letter in answer.select("text")] == ["é", "ж", "漢"]


@pytest.mark.parametrize(
    "text", ["|a|\n|-|\n|{}|", "<center>{}</center>", "{}: my plot", "{}(a)", "$5 {} $6", "```\n{}\n```"]
)
def test_a_picture_takes_its_placeholders_place(show, text):
    assert [image.attrs for image in show(text.format(FIRST_PICTURE))("img")] == [{"alt": "Picture 1", "src": PICTURE}]


def test_only_data_is_a_picture_and_it_is_not_copied_without_end(show):
    assert words_in(show(FIRST_PICTURE, pictures=[REMOTE])) == "[picture 1]"
    assert words_in(show(FIRST_PICTURE, pictures=[PICTURE + '" onload="'])) == "[picture 1]"
    assert len(show(FIRST_PICTURE * 100)("img")) == 3


def test_a_notebook_gets_the_formulas_as_source(show):
    answer = show(rf"**$a<b$** \$5 $$c$$ {FIRST_PICTURE} <img src='{REMOTE}'>", for_notebook=True)
    assert [span.text for span in answer.select("div.mathjax_ignore .mathjax_process")] == [r"\(a<b\)", r"\[c\]"]
    assert [image["src"] for image in answer("img")] == [PICTURE]


def test_a_macro_that_multiplies_costs_only_its_formula(show):
    answer = show(r"$\def\a{\a}\a$ $\def\b#1{\frac{#1}{#1}}" + r"\b{" * 30 + "x" + "}" * 30 + "$ $1$")
    endless, multiplying = answer.select(".bad-formula small")
    assert "recursive" in endless.text
    assert "too large" in multiplying.text
    assert glyphs_in(answer) == "1"


def test_a_text_that_takes_too_long_is_shown_as_typed_and_the_next_is_formatted(show, monkeypatch):
    millions_of_cells = "|a" * 3000 + "\n" + "|-" * 3000 + "\nb" * 3000
    with monkeypatch.context() as patch:
        patch.setattr(rendering, "_TIME_LIMIT", 0.2)
        answer = show(f"<b>{FIRST_PICTURE}", millions_of_cells)
    assert answer.pre.text == f"<b>\n\n{millions_of_cells}"
    assert answer.img["src"] == PICTURE
    assert glyphs_in(show("$1$")) == "1"


def test_a_text_that_would_swell_the_page_is_shown_as_typed(show):
    text = f"[a]: {REMOTE}{'x' * 20_000}\n\n" + "[a] " * 110
    assert show(text).pre.text == text


def test_a_worker_that_cannot_start_is_an_error(monkeypatch, tmp_path):
    (tmp_path / "astrobook.py").touch()
    monkeypatch.syspath_prepend(tmp_path)
    with Renderer() as renderer, pytest.raises(RuntimeError, match="did not start"):
        renderer.render(["text"])


def test_the_engine_does_not_keep_past_answers():
    def memory_after_answers(count):
        for _ in range(count):
            typesetter.typeset([Formula(r"\frac{a+b}{c+d}", False)] * 10, "answer1")
        typesetter._engine.low_memory_notification()
        return typesetter._engine.heap_stats()["used_heap_size"]

    with Typesetter() as typesetter:
        before = memory_after_answers(10)
        assert memory_after_answers(20) - before < 2e6  # kept, they would take 5 MB


HOSTILE = [
    f"<script>ran = 1</script><img src=x onerror='ran = 1'><svg onload='ran = 1'><iframe src='{REMOTE}'></iframe>",
    f"<style>@import '{REMOTE}'; * {{ display: none }}</style><link rel=stylesheet href='{REMOTE}'>",
    f"<meta http-equiv=refresh content='0;{REMOTE}'><video poster='{REMOTE}'></video><base href='{REMOTE}'>",
    f"![a][b] <table background='{REMOTE}'><tr><td style='background: url({REMOTE})'>c\n\n[b]: {REMOTE}",
    "[a](javascript:ran=1) <a href='javascript:ran=1'>b</a> <a href='#next'>c</a>",
    f"<a href='{REMOTE}/$\" onmouseover=\"ran=1$'>a</a> <font color='{FIRST_PICTURE}'>b</font> {FIRST_PICTURE}",
    "<section data-row=0><form><input id=next name=a><textarea></textarea><button><p id=next class=mine data-a=1>a",
    "<div style='position: fixed; inset: 0; background-color: red; margin: 9000px'>a",
    "</div></div></section></main><table><tr><td><b><font color=red><!--",
    "<li><div><section><li>a</li></section></div></li><p>outside",
    "<plaintext>",
    "&#xFDD0;9&#xFDD0;",
    r"$\href{javascript:ran=1}{a} \class{mine}{b} \cssId{next}{c} \style{position:fixed}{d} \require{html}$",
    r"$\mmlToken{mi}[href='javascript:ran=1' id=next]{a}$ $$a \tag{1} \label{next}$$ \eqref{next}",
    rf"$\color{{url({REMOTE})}} a$ $\bbox[background:url({REMOTE});position:fixed]{{b}}$ $\colorbox{{url({REMOTE})}}c$",
    rf"$\unicode[a;background:url({REMOTE})]{{65}}$ $\text{{</svg><img src=x onerror='ran=1'>}}$",
    r"$\rule{9000em}{9000em}$ $$\rule{9000em}{9000em}$$",
    r"$\smash{\rlap{\lower{50em}{\hspace{-50em}\rule{200em}{200em}}}}$",
]
HONEST = r"**Mine** $\frac{a}{b}$ $$\begin{array}{c|c} 1 & 2 \end{array} \tag{1} \label{next}$$"


@pytest.fixture
def page(browser):
    """A tab in which only the sanitiser and the style sheet protect the page."""
    with browser.new_context(bypass_csp=True, offline=True) as context:
        yield context.new_page()


def open_answers(page, answers, last):
    sections = "".join(f"<section>{answer}</section>" for answer in answers)
    layout = "main { display: grid; grid-template-columns: 1fr 1fr } section { grid-column: 1 }"
    page.set_content(f"<!doctype html><style>{layout} {STYLE}</style><main>{sections}<section id=next>{last}</section>")


def test_hostile_answers_run_nothing_request_nothing_and_leave_the_next_alone(renderer, page):
    requests = []
    page.on("request", lambda request: request.url.startswith("data:") or requests.append(request.url))
    honest = renderer.render([HONEST])
    open_answers(page, [], honest)
    alone = page.locator("#next .answer").bounding_box()
    open_answers(page, [renderer.render([text], [PICTURE]) for text in HOSTILE], honest)

    assert page.evaluate("window.ran") is None
    assert requests == []
    assert page.locator("main > section > .answer:only-child").count() == len(HOSTILE) + 1
    elements = page.locator(".answer *").evaluate_all(
        "all => all.map(one => [one.localName, [...one.attributes].map(({name, value}) => [name, value])])"
    )
    tags = {tag for tag, _ in elements}
    assert not tags & {"script", "style", "section", "form", "input", "textarea", "button", "iframe", "meta", "base"}
    attributes = [attribute for _, attributes in elements for attribute in attributes]
    assert [name for name, _ in attributes if name.startswith(("on", "data-", "name"))] == []
    chosen = ("url(", "javascript", "fixed", "next", "mine", "<")
    assert [value for name, value in attributes if name != "aria-label" and any(map(value.count, chosen))] == []
    ids = [value for name, value in attributes if name == "id"]
    assert len(ids) == len(set(ids))

    last = page.locator("#next .answer")
    last.scroll_into_view_if_needed()
    box = last.bounding_box()
    assert [box[key] for key in ("x", "width", "height")] == [alone[key] for key in ("x", "width", "height")]
    assert box["y"] + page.evaluate("scrollY") < 10_000  # the rules are 9,000 em tall
    covering = "([x, y]) => document.elementsFromPoint(x, y).filter(one => one.matches('section:not(#next) *')).length"
    assert page.evaluate(covering, [box["x"] + 20, box["y"] + 20]) == 0


def test_formulas_are_drawn_with_no_script(renderer, page):
    open_answers(page, [], renderer.render([HONEST]))
    widths = page.locator("use").evaluate_all("all => all.map(glyph => glyph.getBoundingClientRect().width)")
    assert len(widths) == len("ab12(1)")
    assert all(2 < width < 16 for width in widths)
    assert page.locator("line").evaluate("rule => getComputedStyle(rule).strokeWidth") == "70px"
