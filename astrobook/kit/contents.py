"""Make the files of the kit that hold no secret. The site offers the same files."""

import re
from pathlib import Path

from jupyter_cache import get_cache

from astrobook.kit import quizzes
from astrobook.kit.deck import Deck
from astrobook.kit.equations import draw_formulas
from astrobook.kit.figures import figure_files
from astrobook.kit.outline import Outline, labelled_equations, outline
from astrobook.kit.text import Prose
from astrobook.publish.notebooks import references
from astrobook.sources import BuildError, Page, pages

# A row of the welcome page's table of chapters.
_QUESTION = re.compile(r"^\| \[\d+\]\((.+)\.md\) \| (.+\?) \|$", re.MULTILINE)


def public_files(root: Path, stored_outputs: Path) -> dict[str, bytes]:
    """Each file by its path in the kit. ``stored_outputs`` is the cache into which the pages have been run."""
    prose = Prose(references(root))
    cache = get_cache(stored_outputs)
    book = pages(root)
    welcome = book[0]
    questions = dict(_QUESTION.findall(welcome.path.read_text(encoding="utf-8")))
    equations = labelled_equations("\n\n".join(page.path.read_text(encoding="utf-8") for page in book))
    files = quizzes.files(root, prose)
    for page in book:
        notebook = page.read()
        if "kernelspec" not in notebook.metadata:
            continue
        _, notebook = cache.merge_match_into_notebook(notebook)
        try:
            folder = "welcome" if page == welcome else page.name
            files |= {f"figures/{folder}/{name}": file for name, file in figure_files(notebook, prose).items()}
            if page.chapter:
                chapter = outline(notebook, prose, equations)
                files[f"slides/{page.name}.pptx"] = _deck(page, chapter, prose, questions)
        except BuildError as error:
            raise BuildError(f"{page.path.name}: {error}") from None
    return files


def _deck(page: Page, chapter: Outline, prose: Prose, questions: dict[str, str]) -> bytes:
    if page.name not in questions:
        raise BuildError("The deck needs the chapter's question, from its row in the table on the welcome page.")
    drawn = draw_formulas(tex for slide in chapter.slides for tex in slide.formulas)
    return Deck(f"Chapter {page.chapter}", chapter, prose, drawn).to_bytes(questions[page.name])
