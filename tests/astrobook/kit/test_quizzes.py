"""The quizzes are read back by the rules of Moodle's and Canvas's importers, and compared with the pages' sources."""

import io
import re
import time
import zipfile
from dataclasses import dataclass
from xml.etree import ElementTree

import pytest
from bs4 import BeautifulSoup
from text2qti.config import Config
from text2qti.qti import QTI
from text2qti.quiz import Quiz

from astrobook.kit import quizzes
from astrobook.kit.text import Prose
from astrobook.publish.notebooks import references
from astrobook.sources import ROOT, BuildError, pages

TOC = "format: jb-book\nroot: index\nparts:\n- numbered: 1\n  chapters:\n  - file: first\n  - file: second\n"
FRONT_MATTER = "---\njupytext:\n  text_representation:\n    format_name: myst\n---\n"
CHAPTER = r"""
# Rise/fall: "A & B"

$$ y = x $$ (eq-line)

## Ratios: {a} = b

```{question} Predict first
Is $U_0^* < \Omega_\mathrm{thr}$ at 20
Hz? Type `a=b ~c #d {e}: \n \\ \= <b>&amp;`.

// This is not a comment -> nor a match.

- [ ] %50% of it, if $a < b$ & c.
  > See {eq}`eq-line`, the {term}`pool <resources>` and [the next chapter](second.md).
  >
  > A second paragraph #### with Γ, µM and a&#10;&#10;break.
- [x] Yes: x = {1} ~ #2.
  > It **is** so.
```
"""
PLAIN_QUESTION = "```{question} Question 1\nWhich?\n\n- [ ] One.\n  > No.\n- [x] Two.\n  > Yes.\n```\n"


@dataclass
class Imported:
    name: str
    prompt: str
    options: list[str]
    replies: list[str]
    right: list[int]
    general_feedback: str


def gift_entries(file):
    """Moodle splits at blank lines, and then hides each escaped character from its search for the syntax."""
    hidden = re.sub(r"\\([\\:#={}~n])", lambda escape: f"\0{ord(escape[1])};", file.decode())
    return re.split(r"\n\s*\n", hidden.strip())


def gift_text(hidden):
    text = hidden.strip().removeprefix("[html]").replace(f"\0{ord('n')};", "\n")
    return re.sub(r"\0(\d+);", lambda code: chr(int(code[1])), text)


def moodle_questions(file):
    questions = []
    for entry in gift_entries(file)[2:]:
        assert not re.search(r"(?m)^\s*//", entry)
        name, prompt, answers = re.fullmatch(r"::([^:]+)::(\[html\][^{}]+)\{([^{}]+)\}", entry).groups()
        answers, _, general = answers.rpartition("####")
        marks, texts, replies = zip(*re.findall(r"([=~])([^=~#]+)#([^=~]+)", answers), strict=True)
        assert not any(text.startswith("%") for text in texts)  # which would be a share of the marks
        right = [place for place, mark in enumerate(marks) if mark == "="]
        texts, replies = list(map(gift_text, texts)), list(map(gift_text, replies))
        questions.append(Imported(gift_text(name), gift_text(prompt), texts, replies, right, gift_text(general)))
    return questions


def canvas_documents(package):
    """The assessment and its settings, found through the manifest."""
    with zipfile.ZipFile(io.BytesIO(package)) as archive:
        manifest = ElementTree.fromstring(archive.read("imsmanifest.xml"))
        path = manifest.find(".//{*}resource[@type='imsqti_xmlv1p2']/{*}file").get("href")
        assessment = ElementTree.fromstring(archive.read(path)).find("{*}assessment")
        settings = f"{assessment.get('ident')}/assessment_meta.xml"
        listing = manifest.find(f".//{{*}}file[@href='{settings}']/..")
        assert listing.get("type").endswith("learning-application-resource")
        return assessment, ElementTree.fromstring(archive.read(settings))


def canvas_questions(package):
    assessment, _ = canvas_documents(package)
    return [canvas_question(item) for item in assessment.iterfind(".//{*}item")]


def canvas_question(item):
    def html(element):
        return element.findtext(".//{*}mattext[@texttype='text/html']")

    feedback = {element.get("ident"): html(element) for element in item.iterfind("{*}itemfeedback")}
    replies, scores = {}, {}
    for condition in item.iterfind(".//{*}respcondition"):
        chosen = condition.findtext(".//{*}varequal")
        scores[chosen] = condition.findtext("{*}setvar")  # the last condition counts
        for link in condition.iterfind("{*}displayfeedback"):
            replies[chosen] = feedback[link.get("linkrefid")]
    options = {label.get("ident"): html(label) for label in item.iterfind(".//{*}response_label")}
    return Imported(
        name=item.get("title"),
        prompt=html(item.find("{*}presentation")),
        options=list(options.values()),
        replies=[replies[option] for option in options],
        right=[place for place, option in enumerate(options) if scores[option] == "100"],
        general_feedback=feedback["general_fb"],
    )


def files(root):
    return quizzes.files(root, Prose(references(root)))


def imported(kit, platform, name):
    if platform == "moodle":
        return moodle_questions(kit[f"quizzes/moodle/{name}.txt"])
    return canvas_questions(kit[f"quizzes/canvas/{name}.zip"])


def shown(html):
    return BeautifulSoup(html, "html.parser").get_text()


def small_kit(folder, chapter):
    (folder / "_toc.yml").write_text(TOC, encoding="utf-8")
    for name, text in {"index": "# A book\n", "first": chapter, "second": "# No questions\n"}.items():
        (folder / f"{name}.md").write_text(FRONT_MATTER + text, encoding="utf-8")
    return files(folder)


@pytest.fixture(scope="module")
def kit():
    return files(ROOT)


@pytest.fixture(scope="module")
def sources():
    """The source of each of the book's questions, by the name of its quiz."""
    found = {}
    for page in pages(ROOT):
        text = page.path.read_text(encoding="utf-8")
        if questions := re.findall(r"\{question\}[^\n]*\n(.*?)^ *(?:```|:::)", text, re.DOTALL | re.MULTILINE):
            found["welcome" if page.name == "index" else page.name] = questions
    return found


@pytest.fixture(params=["moodle", "canvas"])
def platform(request):
    return request.param


def test_each_page_with_questions_has_a_quiz_for_each_platform(kit, sources):
    assert {page.name for page in pages(ROOT) if page.chapter} < set(sources)
    paths = ["quizzes/moodle/{}.txt", "quizzes/canvas/{}.zip"]
    assert set(kit) == {path.format(name) for path in paths for name in sources}


def test_every_question_arrives_with_its_right_option_and_each_reply_in_its_place(kit, sources, platform):
    for name, bodies in sources.items():
        for question, body in zip(imported(kit, platform, name), bodies, strict=True):
            prompt, *options = re.split(r"(?m)^- (?=\[[ x]\])", body)
            assert question.right == [place for place, option in enumerate(options) if option.startswith("[x]")]
            assert_has_the_words(question.prompt, prompt)
            for text, reply, option in zip(question.options, question.replies, options, strict=True):
                option_source, _, reply_source = option.partition("\n  >")
                assert_has_the_words(text, option_source[len("[x]") :])
                assert_has_the_words(reply, reply_source)


def assert_has_the_words(html, markdown):
    """The words and numbers outside formulas, roles and addresses are all there, and in order."""
    prose = re.sub(r"\$[^$]+\$|\{\w+\}`[^`]+`\w?|\]\([^)]+\)", " ", markdown)
    words = re.findall(r"\w+", prose)
    assert re.search(".*?".join(words), shown(html), re.DOTALL), markdown


def test_no_markup_of_the_book_is_left(kit, sources, platform):
    for name in sources:
        for question in imported(kit, platform, name):
            for html in [question.name, question.prompt, *question.options, *question.replies]:
                assert not re.search(r"[$\\`{}_^]|\*\*|\]\(", shown(html)), html


def test_no_question_depends_on_the_order_of_its_options(kit, sources):
    """Moodle may shuffle them, and GIFT has no way to forbid it."""
    by_position = r"(?i)\([a-e]\)|of the above|\b(first|second|third|last|next|previous) (option|choice|answer)"
    for name in sources:
        for question in imported(kit, "moodle", name):
            assert not re.search(by_position, shown(" ".join(question.options + question.replies))), question.name


def test_names_and_identifiers_are_unique_in_the_whole_book(kit, sources):
    """Canvas takes two things with one identifier to be the same thing."""
    assessments = [canvas_documents(kit[f"quizzes/canvas/{name}.zip"])[0] for name in sources]
    elements = assessments + [item for each in assessments for item in each.iterfind(".//{*}item")]
    for attribute in ("ident", "title"):
        assert len({element.get(attribute) for element in elements}) == len(elements)


def test_the_credit_is_on_each_quiz_and_the_licence_on_each_question(kit, sources, platform):
    for name in sources:
        if platform == "moodle":
            description = gift_text(gift_entries(kit[f"quizzes/moodle/{name}.txt"])[1])
        else:
            description = canvas_documents(kit[f"quizzes/canvas/{name}.zip"])[1].findtext("{*}description")
        assert "CC BY 4.0" in description and "De Pittà" in description
        assert all("CC BY 4.0" in question.general_feedback for question in imported(kit, platform, name))


def test_formulas_references_and_special_characters_survive(tmp_path, platform):
    (question,) = imported(small_kit(tmp_path, CHAPTER), platform, "first")
    assert question.name == "Chapter 1, Predict first 1: Ratios: {a} = b"
    introduction, prompt, second_paragraph = BeautifulSoup(question.prompt, "html.parser").find_all("p")
    assert "the explorer in the section “Ratios: {a} = b” of chapter\xa01." in introduction.text
    assert prompt.decode_contents().startswith("Is <em>U</em><sub>0</sub><sup>*</sup>\xa0&lt;\xa0Ω<sub>thr</sub> at")
    assert prompt.text.endswith("20\xa0Hz? Type " + r"a=b ~c #d {e}: \n \\ \= <b>&amp;.")
    assert second_paragraph.text == "// This is not a comment -> nor a match."
    assert list(map(shown, question.options)) == ["%50% of it, if a\xa0<\xa0b & c.", "Yes: x = {1} ~ #2."]
    assert question.replies == [
        "<p>See (1.1), the pool and the next chapter.</p>"
        "<p>A second paragraph #### with Γ, µM and a\n\nbreak. <em>(Not the answer.)</em></p>",
        "<p><strong>Right.</strong> It <strong>is</strong> so.</p>",
    ]
    assert question.right == [1]


def test_a_quiz_is_named_after_its_chapter(tmp_path):
    small = small_kit(tmp_path, CHAPTER)
    category = gift_entries(small["quizzes/moodle/first.txt"])[0]
    assert category == '$CATEGORY: A tale of two stories/Chapter 1: Rise//fall: "A & B"'
    _, settings = canvas_documents(small["quizzes/canvas/first.zip"])
    assert settings.findtext("{*}title") == 'Chapter 1: Rise/fall: "A & B"'


def test_canvas_gets_an_unpublished_practice_quiz(kit, sources):
    _, settings = canvas_documents(kit["quizzes/canvas/01-synapse.zip"])
    assert settings.findtext("{*}available") == "false"
    assert settings.findtext("{*}quiz_type") == "practice_quiz"
    assert int(settings.findtext("{*}points_possible")) == len(sources["01-synapse"])


def test_an_option_for_canvas_has_no_named_entity(tmp_path):
    """Canvas would drop it from its plain text of the option."""
    (question,) = imported(small_kit(tmp_path, CHAPTER), "canvas", "first")
    assert not re.search(r"&\w+;", question.options[0])


def test_a_question_for_canvas_is_built_as_text2qti_builds_it(tmp_path):
    def structure(item):
        """Each element and its attributes, without the metadata and the identifiers, which are free to differ."""
        parts = [part for part in item if not part.tag.endswith("itemmetadata")]
        return [
            (element.tag, {name: value for name, value in element.items() if name not in ("ident", "linkrefid")})
            for part in parts
            for element in part.iter()
        ]

    their_quiz = Quiz("1. Which?\n... Credit.\na) One.\n... No.\n*b) Two.\n... Yes.\n", config=Config())
    theirs = ElementTree.fromstring(QTI(their_quiz).assessment).find(".//{*}item")
    assessment, _ = canvas_documents(small_kit(tmp_path, f"# One\n\n{PLAIN_QUESTION}")["quizzes/canvas/first.zip"])
    ours = assessment.find(".//{*}item")
    assert structure(ours) == structure(theirs)
    assert canvas_question(ours).right == canvas_question(theirs).right == [1]


def test_the_files_do_not_depend_on_the_date(tmp_path, monkeypatch):
    first = small_kit(tmp_path, CHAPTER)
    next_year = time.time() + 366 * 24 * 3600
    monkeypatch.setattr(time, "time", lambda: next_year)
    assert files(tmp_path) == first


@pytest.mark.parametrize(
    ("prompt", "complaint"),
    [
        ("Which?\n\n    print(1)", "no block of code or image"),
        ("Which? ![A graph](graph.png)", "no block of code or image"),
        ("Which, in {numref}`fig-gone`?", "fig-gone"),
        ("", "needs a prompt"),
    ],
)
def test_a_question_that_would_arrive_incomplete_is_refused(tmp_path, prompt, complaint):
    with pytest.raises(BuildError, match=rf"first\.md: .*{complaint}"):
        small_kit(tmp_path, "# One\n\n" + PLAIN_QUESTION.replace("Which?", prompt))
