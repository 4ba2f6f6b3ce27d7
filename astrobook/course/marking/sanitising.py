"""What may remain of a student's HTML, and of the SVG that MathJax draws from a student's TeX. nh3 enforces both."""

import re
from html import escape, unescape

import nh3

MARK = "\ufdd0"  # shows where a formula or picture goes. Unicode reserves it for such use inside a program.

_TEXT_TAGS = {
    *"p div blockquote center pre hr br h3 h4 h5 h6 details summary figure figcaption ul ol li dl dt dd".split(),
    *"a b big cite code del em font i ins kbd mark q s samp small span strike strong sub sup tt u var".split(),
    *"table caption thead tbody tfoot tr th td".split(),
}
_HIDDEN_TAGS = {"script", "style"}  # removed with their content
_UNWRAPPED_TAGS = set("abbr article aside body col colgroup footer header html label main nav section".split())
_HEADINGS = {"h1": "h3", "h2": "h4", "h3": "h5", "h4": "h6", "h5": "h6"}  # the page keeps two levels for itself
_TEXT_ATTRIBUTES = {
    "*": {"align", "style"},
    "a": {"href"},
    "font": {"color"},
    "ol": {"start"},
    "td": {"colspan", "rowspan"},
    "th": {"colspan", "rowspan"},
}
_TEXT_STYLES = {"background-color", "color", "font-style", "font-weight", "text-align", "text-decoration"}
_MAX_CLEANINGS = 5  # honest HTML is unchanged by the second

# Only attributes that have values count, so that "a<b and c>d" is not a tag.
_ATTRIBUTE = r"""\s+(?:[\w:-]+\s*=\s*(?:"[^"]*"|'[^']*'|[^\s"'<>]+)|open|scoped|nowrap)"""
_LESS_THAN = re.compile(
    rf"<!--.*?-->|<(?P<slash>/?)(?P<name>[a-z][a-z0-9]*)(?P<attributes>(?:{_ATTRIBUTE})*)\s*/?>|<",
    re.IGNORECASE | re.DOTALL,
)
_SOURCE = re.compile(r"""\bsrc\s*=\s*["']?(?P<address>[^"'\s]{0,200})""", re.IGNORECASE)

_SVG_TAGS = {"svg", "defs", "g", "path", "use", "text", "rect", "line", "polygon", "ellipse"}
_GEOMETRY = {
    *"x y x1 y1 x2 y2 cx cy rx ry width height d points transform viewBox preserveAspectRatio overflow".split(),
    *"stroke-width stroke-dasharray stroke-linecap font-size font-style font-weight".split(),
}
_COLOUR = re.compile(r"#?\w+|(?:rgb|hsl)a?\([\d\s.,%]*\)")
_GLYPH = r"answer\d+-[\w-]+"
# \color, \bbox and \unicode pass a student's words on to attributes, where a url(...) would be fetched.
_SVG_VALUES = {
    "fill": _COLOUR,
    "stroke": _COLOUR,
    "id": re.compile(_GLYPH),
    "href": re.compile(f"#{_GLYPH}"),
    "style": re.compile(r"(?:(?:vertical-align|min-width): ?-?[\d.]+(?:ex)?;? ?)+"),
}


def _text_attribute(tag: str, name: str, value: str) -> str | None:
    return None if MARK in value else value  # what replaces a mark is HTML, and would break out of the attribute


def _svg_attribute(tag: str, name: str, value: str) -> str | None:
    return value if name in _GEOMETRY or _SVG_VALUES[name].fullmatch(value) else None


_TEXT_CLEANER = nh3.Cleaner(
    tags=_TEXT_TAGS,
    clean_content_tags=_HIDDEN_TAGS,
    attributes=_TEXT_ATTRIBUTES,
    attribute_filter=_text_attribute,
    filter_style_properties=_TEXT_STYLES,
    url_schemes={"http", "https", "mailto"},
    url_relative="deny",
    set_tag_attribute_values={"a": {"target": "_blank"}, "details": {"open": ""}},
)
_SVG_CLEANER = nh3.Cleaner(
    tags=_SVG_TAGS,
    attributes={"*": _GEOMETRY | {"fill", "stroke"}, "svg": {"style"}, "path": {"id"}, "use": {"href"}},
    attribute_filter=_svg_attribute,
    link_rel=None,
)


def clean_text(html: str) -> str:
    """Balanced HTML with only harmless tags and attributes."""
    html = _LESS_THAN.sub(_tag_or_words, html)
    # Removing a tag can leave a nesting that a browser reads differently, with an end tag to spare that would close
    # the answer's box. HTML that another cleaning leaves alone is read as it is written.
    for _ in range(_MAX_CLEANINGS):
        cleaned = _TEXT_CLEANER.clean(html)
        if cleaned == html:
            return cleaned
        html = cleaned
    raise ValueError("The HTML changes each time that it is read.")


def clean_svg(svg: str) -> str:
    """Only shapes, letters and plain colours."""
    return _SVG_CLEANER.clean(svg)


def _tag_or_words(match: re.Match[str]) -> str:
    """Keep in sight what the sanitiser would drop in silence, such as ``x<y and z>0``. Safety does not rest on this."""
    name = (match["name"] or "").lower()
    if match[0].startswith("<!--"):
        return ""
    if name == "img":
        source = _SOURCE.search(match["attributes"])
        address = unescape(source["address"]) if source else "it has no address"
        return escape(f"[a picture that is not in the notebook: {address}]")
    name = _HEADINGS.get(name, name)
    if name in _TEXT_TAGS or name in _HIDDEN_TAGS or name in _UNWRAPPED_TAGS:
        return f"<{match['slash']}{name}{match['attributes']}>"
    return match[0].replace("<", "&lt;")
