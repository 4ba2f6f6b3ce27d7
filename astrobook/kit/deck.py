"""Lay out a chapter's outline as a PowerPoint file."""

import io
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

from pptx.enum.dml import MSO_THEME_COLOR
from pptx.enum.shapes import PP_PLACEHOLDER
from pptx.enum.text import MSO_ANCHOR
from pptx.util import Inches

from astrobook.kit import template
from astrobook.kit.equations import PIXELS_PER_EM
from astrobook.kit.figures import CREDIT, Picture
from astrobook.kit.outline import Outline, Slide
from astrobook.kit.shapes import POINTS_PER_INCH, Text, add_runs, height_of, pixels, show, write
from astrobook.kit.template import BODY, Box, place
from astrobook.kit.text import Paragraph, Prose
from astrobook.sources import BuildError

# Sizes in points, of which the first that fits is used. Anything smaller could not be read from the back of a room.
_COVER_TITLE_SIZES = (44, 40, 36)
_SUBTITLE_SIZES = (24,)
_LABEL_SIZES = (16,)
_TITLE_SIZES = (28, 26, 24)
_BODY_SIZES = (26, 24, 22, 20)
_SIDE_SIZES = (20, 18)
_UNDER_FORMULA_SIZE = 22
_FORMULA_SIZE = 34
_SIDE_WIDTH = 3.9  # inches, for the text beside a picture
_TALL = 1.15  # a picture whose width over its height is less than this is larger beside the title than under it
_GAP = 0.3  # inches, between a picture and its text
_GREY, _BLUE = MSO_THEME_COLOR.TEXT_2, MSO_THEME_COLOR.ACCENT_1


def _is_tall(picture: Picture) -> bool:
    across, down = pixels(picture.png)
    return across / down < _TALL


class Deck:
    """``name`` is such as "Chapter 3", and ``drawn`` has the picture of each displayed formula."""

    def __init__(self, name: str, outline: Outline, prose: Prose, drawn: Mapping[str, bytes]) -> None:
        self.name, self.outline, self.prose, self.drawn = name, outline, prose, drawn
        self.deck = template.empty_deck()

    def to_bytes(self, question: str) -> bytes:
        self._add_cover(self.outline.title, f"{self.name} of *A tale of two stories*", [])
        self._add_cover(question, "The question of this chapter", self.outline.opening)
        for slide in self.outline.slides:
            self._add_slide(slide)
        self._add_slide(Slide("Credit and licence", text=list(CREDIT)))

        properties = self.deck.core_properties
        properties.title = f"{self.name}: {self.outline.title}"
        properties.last_modified_by = properties.comments = ""  # the empty deck names the maker of python-pptx
        properties.created = properties.modified = datetime.now(UTC)
        file = io.BytesIO()
        self.deck.save(file)
        return file.getvalue()

    def _new_page(self, layout: str, notes: list[Paragraph]) -> Any:
        page = self.deck.slides.add_slide(self.deck.slide_layouts.get_by_name(layout))
        for index, runs in enumerate(notes):
            frame = page.notes_slide.notes_text_frame
            add_runs(frame.add_paragraph() if index else frame.paragraphs[0], runs)
        return page

    def _add_cover(self, title: str, subtitle: str, notes: list[Paragraph]) -> None:
        page = self._new_page(template.COVER, notes)
        write(page.shapes.title, [Text(self.prose.line(title))], _COVER_TITLE_SIZES, bold=True)
        write(page.placeholders[1], [Text(self.prose.line(subtitle))], _SUBTITLE_SIZES)

    def _add_slide(self, slide: Slide) -> None:
        page = self._new_page(template.CONTENT, slide.notes)
        is_tall = slide.picture is not None and _is_tall(slide.picture)
        if is_tall:
            place(page.shapes.title, template.TALL_TITLE)
        write(page.shapes.title, [Text(self.prose.line(slide.title))], _TITLE_SIZES, bold=True)
        if slide.label:
            label = page.shapes.add_textbox(*map(Inches, template.TALL_LABEL if is_tall else template.LABEL))
            write(label, [Text(self.prose.line(slide.label), colour=_GREY)], _LABEL_SIZES)
        body, texts = page.placeholders[1], self._texts(slide)
        if slide.formulas:
            self._formulas_above(page, slide.formulas, texts)
        elif slide.picture and is_tall:
            show(page, slide.picture, template.TALL_PICTURE)
            place(body, template.TALL_TEXT)
            write(body, texts, _SIDE_SIZES)
        elif slide.picture:
            self._picture_beside(page, slide.picture, texts)
        else:
            write(body, texts, _BODY_SIZES)
        if not texts:
            body.element.getparent().remove(body.element)  # or it would ask to be filled in
        self._add_number(page)

    def _texts(self, slide: Slide) -> list[Text]:
        words = [Text(runs) for markdown in slide.text for runs in self.prose.paragraphs(markdown)]
        points = [Text(self.prose.line(point), "bullet") for point in slide.points]
        options = [Text(self.prose.line(option), "letter") for option in slide.options]
        if slide.answer is None:
            return words + points + [replace(option, colour=_BLUE) for option in options]
        judged = [replace(option, colour=_GREY) for option in options]
        judged[slide.answer] = Text([replace(run, bold=True) for run in options[slide.answer].runs], "letter", _BLUE)
        return judged + words

    def _picture_beside(self, page: Any, picture: Picture, texts: list[Text]) -> None:
        show(page, picture, BODY._replace(width=BODY.width - _SIDE_WIDTH - _GAP) if texts else BODY)
        body = page.placeholders[1]
        place(body, BODY._replace(left=BODY.left + BODY.width - _SIDE_WIDTH, width=_SIDE_WIDTH))
        body.text_frame.vertical_anchor = MSO_ANCHOR.MIDDLE
        write(body, texts, _SIDE_SIZES)

    def _formulas_above(self, page: Any, formulas: list[str], texts: list[Text]) -> None:
        """Stack the formulas at one scale, in the room that the text leaves."""
        text_height = height_of(texts, BODY.width, _UNDER_FORMULA_SIZE) if texts else 0
        room = BODY.height - text_height - _GAP * (len(formulas) + 1)
        widths, heights = zip(*(pixels(self.drawn[tex]) for tex in formulas), strict=True)
        usual_scale = _FORMULA_SIZE / POINTS_PER_INCH / PIXELS_PER_EM  # inches for each pixel
        scale = min(usual_scale, BODY.width / max(widths), room / sum(heights))
        if scale < usual_scale / 2:
            raise BuildError(f"A slide has too little room for the formula {formulas[0]!r:.80}. See docs/kit.md.")
        spare = room - scale * sum(heights)
        top = BODY.top + spare / 4
        for tex, height in zip(formulas, heights, strict=True):
            show(page, Picture(self.drawn[tex], " ".join(tex.split())), BODY._replace(top=top, height=scale * height))
            top += scale * height + _GAP
        if texts:
            top += _GAP + spare / 4
            place(page.placeholders[1], Box(BODY.left, top, BODY.width, BODY.top + BODY.height - top + 0.01))
            write(page.placeholders[1], texts, (_UNDER_FORMULA_SIZE,))

    def _add_number(self, page: Any) -> None:
        """A new slide does not get its layout's slide number unless we copy it."""
        for shape in page.slide_layout.placeholders:
            if shape.placeholder_format.type == PP_PLACEHOLDER.SLIDE_NUMBER:
                copy = deepcopy(shape.element)
                copy.nvSpPr.cNvPr.id = max(other.shape_id for other in page.shapes) + 1
                page.shapes.element.append(copy)
