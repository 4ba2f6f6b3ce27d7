"""Make the exam's papers and keys. They are secret, so the site never offers them."""

from pathlib import Path

import jinja2

from astrobook._hashes import hash_of
from astrobook.kit.exam.typesetting import start_typesetter
from astrobook.kit.exam.versions import draw_versions
from astrobook.kit.exam.wording import fill, read_question
from astrobook.sources import BuildError

_LAYOUT = Path(__file__).with_name("layout.html")
_CODE_LENGTH = 6  # hexadecimal digits, so two exams have the same code once in 17 million times


def exam_files(seed: str) -> dict[str, bytes]:
    """Each file by its path in the kit. They are all in one folder, which is named after the exam's code."""
    if not seed.strip():
        raise BuildError(f'--seed must be a secret phrase, such as "four or five random words"; got {seed!r}.')
    versions = {
        version: [read_question(name, numbers) for name, numbers in questions.items()]
        for version, questions in draw_versions(seed).items()
    }
    # The code depends on the words as well as the numbers. So the same seed cannot replace a key that is in use,
    # even after the questions have been changed.
    code = hash_of(repr(versions).encode())[:_CODE_LENGTH]

    layout = jinja2.Template(_LAYOUT.read_text(encoding="utf-8"), autoescape=True, undefined=jinja2.StrictUndefined)
    files = {}
    with start_typesetter() as typesetter:
        # The papers come first, so that their style sheets hold no glyph that only a key uses.
        for kind in ["paper", "key"]:
            for version, questions in versions.items():
                cover = fill(f"{kind}_cover", {"questions": questions})
                page = layout.render(
                    kind=kind, code=code, version=version, cover=cover, questions=questions, typesetter=typesetter
                )
                files[f"exam-{code}/{kind}s/{kind}-{version}.html"] = page.encode()
    return files
