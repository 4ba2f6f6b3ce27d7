"""Write a quiz as a package of QTI 1.2, laid out as Canvas lays out those that it exports."""

import io
import re
import zipfile

from jinja2 import Environment, PackageLoader, StrictUndefined

from astrobook.kit.quiz_reading import Quiz


def qti_package(quiz: Quiz) -> bytes:
    templates = Environment(
        loader=PackageLoader("astrobook.kit", "qti_templates"),
        autoescape=True,  # QTI holds HTML as text
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["numeric_entities"] = _numeric_entities
    identifier = "astrolib_" + re.sub(r"[^A-Za-z0-9]", "_", quiz.name)
    paths = {
        "imsmanifest.xml": "imsmanifest.xml",
        "assessment.xml": f"{identifier}/{identifier}.xml",
        "assessment_meta.xml": f"{identifier}/assessment_meta.xml",  # Canvas looks for the settings only here
    }
    package = io.BytesIO()
    with zipfile.ZipFile(package, "w") as archive:
        for template, path in paths.items():
            xml = templates.get_template(template).render(quiz=quiz, identifier=identifier, paths=paths)
            archive.writestr(zipfile.ZipInfo(path), xml)  # a ZipInfo has a fixed date
    return package.getvalue()


def _numeric_entities(html: str) -> str:
    """Canvas also keeps each option as plain text, and drops named entities from it: "a < b" would match "a > b"."""
    return html.replace("&lt;", "&#60;").replace("&gt;", "&#62;").replace("&amp;", "&#38;")
