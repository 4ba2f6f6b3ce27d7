"""The decks and figures that the site offers, compared with the pages that Sphinx built from the same sources."""

import io
import re
import shutil
import subprocess
import zipfile
from itertools import combinations, pairwise

import pytest
from bs4 import BeautifulSoup
from built_pages import parse
from PIL import Image
from pptx import Presentation
from pptx.enum.shapes import MSO_SHAPE_TYPE

from astrobook.sources import ROOT, pages

CHAPTERS = [page.name for page in pages(ROOT) if page.chapter]
MARKUP = re.compile(r"[\\$`{}]|\*\*|\]\(|mathrm|% slide")
each_chapter = pytest.mark.parametrize("name", CHAPTERS)


def slides_of(site, name):
    return list(Presentation(site / "kit" / "slides" / f"{name}.pptx").slides)


def page_of(site, name):
    return parse(site / "book" / f"{name}.html")


def words_on(slide):
    return "\n".join(shape.text_frame.text for shape in slide.shapes if shape.has_text_frame)


def notes_of(slide):
    return slide.notes_slide.notes_text_frame.text if slide.has_notes_slide else ""


def pictures_on(slide):
    return [shape for shape in slide.shapes if shape.shape_type == MSO_SHAPE_TYPE.PICTURE]


def words_outside_formulas(element):
    return re.findall(r"[A-Za-z]+", " ".join(s for s in element.strings if not s.find_parent(class_="math")))


@each_chapter
def test_each_figure_has_a_slide_with_its_finding_as_the_title(site, name):
    by_picture = {picture.image.blob: slide for slide in slides_of(site, name) for picture in pictures_on(slide)}
    figures = page_of(site, name).select("figure:has(.caption-number)")
    assert figures
    for figure in figures:
        slide = by_picture[(site / "book" / figure.img["src"]).read_bytes()]
        assert figure.select_one(".caption-number").text.split() == re.search(r"Fig\.\s\S+", words_on(slide))[0].split()
        assert all(word in slide.shapes.title.text for word in words_outside_formulas(figure.figcaption.strong))
        assert "Caption." in notes_of(slide)


@each_chapter
def test_each_question_is_a_vote_with_the_pages_answer_on_the_next_slide(site, name):
    votes = [pair for pair in pairwise(slides_of(site, name)) if "Vote" in words_on(pair[0]).splitlines()]
    questions = page_of(site, name).select(".admonition.question")
    assert len(questions) >= 4
    for question, (vote, answer) in zip(questions, votes, strict=True):
        options = question.select("form > ol > li")
        (right,) = ["ABCDE"[place] for place, option in enumerate(options) if "right" in option.get("class", [])]
        assert vote.shapes.title.text.split() == question.select_one(".admonition-title").text.split()
        assert answer.shapes.title.text == f"The answer is {right}"
        assert notes_of(answer).count("If they chose") == len(options) - 1
        shown = vote.placeholders[1].text_frame.paragraphs[-len(options) :]
        assert len({(run.font.bold, run.font.color.theme_color) for option in shown for run in option.runs}) == 1


@each_chapter
def test_a_deck_has_its_question_an_equation_the_whole_summary_and_the_credit(site, name):
    slides = slides_of(site, name)
    assert slides[1].shapes.title.text.endswith("?") and notes_of(slides[1])
    assert any(re.search(r"^Equations?\s\d+\.\d", words_on(slide), re.M) and pictures_on(slide) for slide in slides)
    summary = " ".join(words_on(slide) for slide in slides if slide.shapes.title.text == "Summary")
    assert all(word in summary for word in words_outside_formulas(page_of(site, name).select_one("#summary > ul")))
    assert "CC BY 4.0" in words_on(slides[-1]) and "De Pittà" in words_on(slides[-1])


@each_chapter
def test_no_slide_has_markup_a_wall_of_words_or_a_picture_with_no_description(site, name):
    for slide in slides_of(site, name):
        assert not MARKUP.search(words_on(slide) + notes_of(slide)), slide.shapes.title.text
        assert len(words_on(slide).split()) <= 100, slide.shapes.title.text
        assert all(picture.element.nvPicPr.cNvPr.get("descr") for picture in pictures_on(slide))


def test_every_figure_of_the_site_is_in_the_kit_under_its_number_and_finding(site):
    archive = zipfile.ZipFile(site / "kit" / "figures.zip")
    names = {archive.read(name): name for name in archive.namelist() if name.endswith(".png")}
    figures = [figure for page in pages(ROOT) for figure in page_of(site, page.name).select("figure:has(figcaption)")]
    assert len(figures) == len(names) > 60
    for figure in figures:
        png = (site / "book" / figure.img["src"]).read_bytes()
        assert re.fullmatch(r"figures/[\w-]+/fig-[a-z0-9]+(-[a-z0-9]+){3,}\.png", names[png])
        assert Image.open(io.BytesIO(png)).width >= 1200
        caption = archive.read(names[png].replace(".png", ".txt")).decode()
        assert all(word in caption for word in words_outside_formulas(figure.figcaption)), names[png]
        assert figure.img["alt"].split() == re.search("Alternative text: (.*)", caption)[1].split()


def test_the_instructors_page_links_to_each_chapters_deck_and_quizzes(site):
    links = {link["href"] for link in page_of(site, "instructors").select("a[download]")}
    for name in CHAPTERS:
        for file in (f"slides/{name}.pptx", f"quizzes/moodle/{name}.txt", f"quizzes/canvas/{name}.zip"):
            assert f"../kit/{file}" in links


def overlap(one, other):
    """Whether two boxes, each as left, top, right and bottom in points, share more than their margins."""
    across = min(one[2], other[2]) - max(one[0], other[0])
    down = min(one[3], other[3]) - max(one[1], other[1])
    return across > 2 and down > 2


def holds_middle(outer, box):
    return outer[0] < (box[0] + box[2]) / 2 < outer[2] and outer[1] < (box[1] + box[3]) / 2 < outer[3]


def box_of(shape):
    return shape.left.pt, shape.top.pt, shape.left.pt + shape.width.pt, shape.top.pt + shape.height.pt


@pytest.mark.skipif(not (shutil.which("soffice") and shutil.which("pdftotext")), reason="needs soffice and pdftotext")
def test_libreoffice_keeps_every_word_in_a_text_box_and_off_the_pictures(site, tmp_path):
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    decks = (site / "kit" / "slides").glob("*.pptx")
    subprocess.run(["soffice", profile, "--headless", "--convert-to", "pdf", "--outdir", tmp_path, *decks], check=True)
    for name in CHAPTERS:
        layout = subprocess.check_output(["pdftotext", "-bbox", tmp_path / f"{name}.pdf", "-"], encoding="utf-8")
        for slide, page in zip(slides_of(site, name), BeautifulSoup(layout, "html.parser")("page"), strict=True):
            texts = [box_of(shape) for shape in slide.shapes if shape.has_text_frame]
            pictures = [box_of(picture) for picture in pictures_on(slide)]
            assert not any(overlap(*pair) for pair in combinations(pictures, 2))
            assert page("word")
            for word in page("word"):
                box = [float(word[edge]) for edge in ("xmin", "ymin", "xmax", "ymax")]
                where = name, slide.shapes.title.text, word.text
                assert any(holds_middle(text, box) for text in texts), where
                assert not any(overlap(box, picture) for picture in pictures), where
