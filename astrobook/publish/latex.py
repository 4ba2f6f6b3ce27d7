"""Lay the book out for print."""

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.util.texescape import escape
from sphinx_exercise.nodes import exercise_enumerable_node, exercise_latex_number_reference, solution_node

FULL_WIDTH = 910  # pixels in a figure of the book's standard size, which is to fill the line
_LETTERS_IN_A_ROW = 80  # on each line of a table, roughly
_LINES_IN_A_SHORT_TABLE = 12
_LINES_AROUND_A_TABLE = 3  # for its rules, and the space above and below it


def arrange(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    if app.builder.format == "latex":
        _make_parts(app, doctree)
        _drop_folded_code(doctree)
        _link_exercises(doctree)
        _move_solutions(doctree)
        _keep_titles_with_their_text(doctree)
        _number_supplement(app, doctree)
        for image in doctree.findall(nodes.image):
            if str(image.get("width", "")).isdigit():
                image["width"] = f"{min(100, 100 * int(image['width']) // FULL_WIDTH)}%"
        for table in list(doctree.findall(nodes.table)):
            _fit_columns(table)
            _keep_short_table_whole(table)


def _make_parts(app: Sphinx, doctree: nodes.document) -> None:
    """Number the chapters as the site does. Sphinx would count each section of the welcome page as one."""
    welcome = next(doctree.findall(nodes.section))
    files = {file["docname"]: file for file in doctree.findall(addnodes.start_of_file)}
    for file in files.values():
        file.parent.remove(file)
    book = nodes.section("", nodes.title("", app.config.html_title))
    welcome.parent.replace(welcome, book)
    book += [_raw(r"\startwelcome"), welcome]
    stage = "welcome"
    parts = app.config.external_site_map.root.subtrees
    for place, part in enumerate(parts):
        if part.numbered and stage != "chapters":
            book += _raw(r"\startchapters")
            stage = "chapters"
        elif not part.numbered and stage == "chapters":
            more_chapters = any(later.numbered for later in parts[place:])
            book += _raw(r"\pausechapters" if more_chapters else r"\appendix")
            stage = "pause" if more_chapters else "appendices"
        if part.caption and stage not in ("welcome", "pause"):
            book += _raw(rf"\part{{{escape(part.caption)}}}")
        book += [files[name] for name in part.files()]


def _drop_folded_code(doctree: nodes.document) -> None:
    """Paper cannot unfold, and plotting code would double the book's length."""
    for cell in list(doctree.findall(nodes.container)):
        if "tag_hide-input" in cell["classes"]:
            cell.children = [child for child in cell.children if "cell_input" not in child["classes"]]


def _link_exercises(doctree: nodes.document) -> None:
    """sphinx-exercise gives its boxes LaTeX labels of its own form, but misses the links from other pages."""
    exercises = {label for node in doctree.findall(exercise_enumerable_node) for label in node["ids"]}
    for link in list(doctree.findall(nodes.reference)):
        if (label := link.get("refuri", "").partition("#")[2]) in exercises:
            link.replace_self(exercise_latex_number_reference("", escape(link.astext()), refid=label))


def _move_solutions(doctree: nodes.document) -> None:
    """Gather each chapter's solutions at its end, out of sight of the questions."""
    for file in list(doctree.findall(addnodes.start_of_file)):
        titles = {node["label"]: node[0].astext().split()[:2] for node in file.findall(exercise_enumerable_node)}
        section = nodes.section("", nodes.title("", "Solutions"))
        for solution in list(file.findall(solution_node)):
            solution.parent.remove(solution)
            # Not in a box, where code could not break between pages, and would run into the footer.
            title = nodes.rubric("", " ".join(["Solution to", *titles[solution["target_label"]]]))
            section += [_raw(r"\par\Needspace{6\baselineskip}"), title, *solution.children[1:]]
        if titles:
            file.next_node(nodes.section).append(section)


def _keep_titles_with_their_text(doctree: nodes.document) -> None:
    """Start a box, or a bold line such as "Things to try", on the next page if little else would fit on this one."""
    for node in list(doctree.findall(nodes.Element)):
        parts = [type(child) for child in node.children if child.astext()] if isinstance(node, nodes.paragraph) else []
        bold_line = parts == [nodes.strong] and isinstance(node.parent, nodes.section | nodes.compound)
        if isinstance(node, nodes.Admonition) or bold_line:
            lines = 12 if "question" in node["classes"] else 8  # a question stays whole
            if isinstance(node.parent.parent, nodes.section) and isinstance(node.previous_sibling(), nodes.title):
                node, lines = node.parent, lines + 4  # or its heading would be left behind
            _need_space_before(node, lines)


def _need_space_before(node: nodes.Element, lines: int) -> None:
    """Start a new page before ``node``, unless this many lines still fit on the present one."""
    node.parent.insert(node.parent.index(node), _raw(rf"\par\Needspace{{{lines}\baselineskip}}"))


def _number_supplement(app: Sphinx, doctree: nodes.document) -> None:
    """Give a figure that the site calls "Fig. S4" that number in print too. LaTeX would count it as E.4."""
    pages = app.env.toc_fignumbers.values()
    numbers = {label: number[0] for kinds in pages for label, number in kinds.get("figure", {}).items()}
    for figure in list(doctree.findall(nodes.figure)):
        for label in figure["ids"]:
            number = numbers.get(label)
            if isinstance(number, str):  # such as "S4". The numbers that Sphinx has counted are integers
                place = figure.parent.index(figure)
                figure.parent.insert(place + 1, _raw(r"\endgroup"))
                figure.parent.insert(place, _raw(rf"\begingroup\renewcommand{{\thefigure}}{{{number}}}"))


def _keep_short_table_whole(table: nodes.table) -> None:
    """Every table may break between pages, so a short one starts on the next page unless it is likely to fit."""
    lines = sum(1 + len(row.astext()) // _LETTERS_IN_A_ROW for row in table.findall(nodes.row))
    if lines <= _LINES_IN_A_SHORT_TABLE:
        _need_space_before(table, lines + _LINES_AROUND_A_TABLE)


def _fit_columns(table: nodes.table) -> None:
    """Share the line among the columns by their content, so that long cells wrap and long tables break."""
    rows = [[entry.astext() for entry in row.children] for row in table.findall(nodes.row)]
    for column, cells in zip(table.findall(nodes.colspec), zip(*rows, strict=False), strict=False):
        longest_word = max((min(len(word), 16) for cell in cells for word in cell.split()), default=1)
        # The cap leaves room beside a column of whole paragraphs.
        for_text = min(2.5 * (sum(map(len, cells)) / len(cells)) ** 0.7, 65)
        column["colwidth"] = round(max(longest_word + 3, for_text))
    table["classes"] = ["colwidths-given", "longtable"]


def _raw(latex: str) -> nodes.raw:
    return nodes.raw("", latex, format="latex")
