"""An empty deck in the book's colours. The look is in the master, so that an instructor's own slides share it."""

import re
from typing import Any, NamedTuple

from pptx import Presentation
from pptx.enum.dml import MSO_THEME_COLOR
from pptx.enum.shapes import PP_PLACEHOLDER
from pptx.enum.text import MSO_ANCHOR
from pptx.opc.constants import RELATIONSHIP_TYPE
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls
from pptx.util import Inches

from astrolib.plot import COLORS


class Box(NamedTuple):
    """A place on a slide, in inches."""

    left: float
    top: float
    width: float
    height: float


WIDTH, HEIGHT = 13.333, 7.5
LABEL = Box(0.6, 0.25, 12.13, 0.4)
TITLE = Box(0.6, 0.55, 12.13, 1.05)
BODY = Box(0.6, 1.65, 12.13, 5.35)
# A tall picture takes the whole height, and the words stand to its left.
TALL_LABEL = Box(0.6, 0.25, 5.3, 0.65)
TALL_TITLE = Box(0.6, 0.9, 5.3, 2.1)
TALL_TEXT = Box(0.6, 3.1, 5.3, 4.0)
TALL_PICTURE = Box(6.0, 0.2, 6.9, 6.9)
COVER_TITLE = Box(1.2, 1.6, 10.9, 2.3)
COVER_TEXT = Box(1.2, 4.1, 10.9, 2.0)
COVER, CONTENT = "Title Slide", "Title and Content"  # the layouts that we keep

_FONT = "Arial"  # LibreOffice has a twin with the same widths, so lines break in the same places everywhere
_GREY = "#595959"
_ACCENTS = ["control", "decreasing", "increasing", "facilitation", "depression", "threshold"]
_WHITE_WORDS = f"""<a:lvl1pPr {nsdecls("a")} marL="0" indent="0">
    <a:buNone/><a:defRPr><a:solidFill><a:schemeClr val="bg1"/></a:solidFill></a:defRPr>
</a:lvl1pPr>"""
_PLACES = {
    PP_PLACEHOLDER.TITLE: TITLE,
    PP_PLACEHOLDER.BODY: BODY,
    PP_PLACEHOLDER.CENTER_TITLE: COVER_TITLE,
    PP_PLACEHOLDER.SUBTITLE: COVER_TEXT,
    PP_PLACEHOLDER.FOOTER: Box(0.6, 7.0, 9.0, 0.35),
    PP_PLACEHOLDER.DATE: Box(9.7, 7.0, 1.9, 0.35),
    PP_PLACEHOLDER.SLIDE_NUMBER: Box(11.73, 7.0, 1.0, 0.35),
}


def empty_deck() -> Any:
    deck: Any = Presentation()
    deck.slide_width, deck.slide_height = Inches(WIDTH), Inches(HEIGHT)
    deck.element.sldSz.attrib.pop("type")  # which says that the slides are 4:3
    for layout in list(deck.slide_layouts):
        if layout.name not in (COVER, CONTENT):
            deck.slide_layouts.remove(layout)
    master, cover = deck.slide_master, deck.slide_layouts.get_by_name(COVER)
    for shape in [*master.placeholders, *cover.placeholders]:
        place(shape, _PLACES[shape.placeholder_format.type])
    master.element.xpath(".//p:titleStyle/a:lvl1pPr")[0].set("algn", "l")
    title_style = master.element.xpath(".//p:titleStyle//a:defRPr")[0]
    title_style.attrib.update({"sz": "2800", "b": "1"})
    master.element.xpath(".//p:titleStyle//a:schemeClr")[0].set("val", "accent1")
    master.element.xpath(".//p:bodyStyle/a:lvl1pPr/a:defRPr")[0].set("sz", "2400")
    master.element.xpath(".//p:sp[.//p:ph[@type='title']]//a:bodyPr")[0].set("anchor", "t")
    _colour_cover(cover)
    _set_theme(master.part.part_related_by(RELATIONSHIP_TYPE.THEME))
    return deck


def place(shape: Any, box: Box) -> None:
    shape.left, shape.top, shape.width, shape.height = map(Inches, box)


def _colour_cover(cover: Any) -> None:
    """White words on the colour of the other slides' titles."""
    cover.background.fill.solid()
    cover.background.fill.fore_color.theme_color = MSO_THEME_COLOR.ACCENT_1
    for shape in (cover.placeholders[0], cover.placeholders[1]):
        shape.element.xpath(".//a:lstStyle")[0][:] = [parse_xml(_WHITE_WORDS)]
    cover.placeholders[0].text_frame.vertical_anchor = MSO_ANCHOR.BOTTOM


def _set_theme(part: Any) -> None:
    """python-pptx does not read a theme, so we edit its XML."""
    colours = {"dk1": COLORS["ink"], "dk2": _GREY}
    colours |= {f"accent{number}": COLORS[role] for number, role in enumerate(_ACCENTS, 1)}
    xml = part.blob.decode().replace('<a:latin typeface="Calibri"', f'<a:latin typeface="{_FONT}"')
    for name, colour in colours.items():
        entry = f'<a:{name}><a:srgbClr val="{colour.removeprefix("#")}"/></a:{name}>'
        xml = re.sub(f"<a:{name}>.*?</a:{name}>", entry, xml, flags=re.DOTALL)
    part.blob = xml.encode()
