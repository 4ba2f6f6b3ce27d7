"""Fill a slide's boxes with text and pictures, each as large as will fit."""

import io
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from PIL import Image
from pptx.enum.dml import MSO_THEME_COLOR
from pptx.oxml.xmlchemy import OxmlElement
from pptx.util import Inches, Pt

from astrobook.kit.figures import Picture
from astrobook.kit.template import Box
from astrobook.kit.text import Paragraph
from astrobook.publish.typography import bind_numbers
from astrobook.sources import BuildError

POINTS_PER_INCH = 72
# In ems. A letter's width is a generous average for the font, because we cannot count on having the font to measure.
_LETTER_WIDTH, _BOLD_LETTER_WIDTH = 0.49, 0.54
_LINE_HEIGHT, _PARAGRAPH_GAP, _INDENT = 1.2, 0.6, 1.5
_MARGINS = 0.2, 0.1  # inches, across and down, that a text box leaves empty
_BASELINES = {"_": "-25000", "^": "30000"}  # thousandths of a per cent of the height


@dataclass(frozen=True)
class Text:
    """A paragraph on a slide."""

    runs: Paragraph
    marker: str = ""  # "bullet", "letter" or none
    colour: MSO_THEME_COLOR | None = None


def height_of(texts: Sequence[Text], width: float, size: int, bold: bool = False) -> float:
    """The inches that these paragraphs need in a box of this width, at ``size`` points."""
    ems_across = (width - _MARGINS[0]) * POINTS_PER_INCH / size
    lines = 0
    for text in texts:
        is_bold = bold or all(run.bold for run in text.runs)
        letters = (ems_across - _INDENT * bool(text.marker)) / (_BOLD_LETTER_WIDTH if is_bold else _LETTER_WIDTH)
        lines += len(textwrap.wrap("".join(run.text for run in text.runs), int(letters)))
    ems_down = lines * _LINE_HEIGHT + sum(_gaps(texts))
    return ems_down * size / POINTS_PER_INCH + _MARGINS[1]


def _gaps(texts: Sequence[Text]) -> list[float]:
    """The ems above each paragraph. There are more where a list begins or ends."""
    return [0, *(_PARAGRAPH_GAP * (1 if above.marker == below.marker else 2) for above, below in pairwise(texts))]


def write(shape: Any, texts: Sequence[Text], sizes: Sequence[int], bold: bool = False) -> None:
    """Write the paragraphs at the first of ``sizes`` that fits the shape. ``bold`` says that its font is bold."""
    width, height = shape.width.inches, shape.height.inches
    size = next((size for size in sizes if height_of(texts, width, size, bold) <= height), None)
    if size is None:
        opening = "".join(run.text for run in texts[0].runs)
        raise BuildError(f"A slide has too many words, which begin {opening!r:.80}. See docs/kit.md.")
    shape.text_frame.word_wrap = True
    for index, (text, gap) in enumerate(zip(texts, _gaps(texts), strict=False)):
        paragraph = shape.text_frame.add_paragraph() if index else shape.text_frame.paragraphs[0]
        paragraph.space_before = Pt(gap * size)
        _set_marker(paragraph, text.marker, size)
        for run in add_runs(paragraph, text.runs):
            run.font.size = Pt(size)
            if text.colour:
                run.font.color.theme_color = text.colour


def add_runs(paragraph: Any, runs: Paragraph) -> list[Any]:
    for run in runs:
        added = paragraph.add_run()
        added.text = bind_numbers(run.text)
        added.font.bold = run.bold or None  # None inherits, as a title's words must
        added.font.italic = run.italic or None
        added._r.get_or_add_rPr().set("lang", "en-GB")
        if run.script:
            added._r.rPr.set("baseline", _BASELINES[run.script])
    return list(paragraph.runs)


def _set_marker(paragraph: Any, marker: str, size: int) -> None:
    """python-pptx has no settings for lists."""
    properties = paragraph._p.get_or_add_pPr()
    indent = Pt(_INDENT * size) if marker else 0
    properties.attrib.update({"marL": str(indent), "indent": str(-indent)})
    if marker == "letter":
        numbering = OxmlElement("a:buAutoNum")
        numbering.set("type", "alphaUcPeriod")
        properties.append(numbering)
    elif not marker:
        properties.append(OxmlElement("a:buNone"))


def pixels(png: bytes) -> tuple[int, int]:
    with Image.open(io.BytesIO(png)) as image:
        return image.size


def show(slide: Any, picture: Picture, box: Box) -> None:
    """Put the picture in the middle of the box, as large as will fit."""
    across, down = pixels(picture.png)
    scale = min(box.width / across, box.height / down)
    width, height = scale * across, scale * down
    left, top = box.left + (box.width - width) / 2, box.top + (box.height - height) / 2
    shape = slide.shapes.add_picture(io.BytesIO(picture.png), *map(Inches, (left, top, width, height)))
    shape._element.nvPicPr.cNvPr.set("descr", picture.alt)
