title: A tale of two stories
author: the astrolib contributors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [.*, _build, astrobook, astrolib, benchmarks, book/assignments, dist, docs, notebooks, tests, tools]

# Binder and Colab open this repository, and notebooks install the library from it. Left empty, it is the git remote.
repository:
  url: ""
  branch: HEAD

# astrobook/publish/execute.py runs the pages, for jupyter-book build too, and Sphinx reads the outputs that it stored.
execute:
  execute_notebooks: cache
  stderr_output: error

parse:
  myst_url_schemes: [http, https, mailto, assignment, assignment-binder, assignment-colab, kit]

html:
  extra_footer: >-
    <p>This book teaches the model of De Pittà, Volman, Berry and Ben-Jacob (2011),
    <a href="https://doi.org/10.1371/journal.pcbi.1002293">A tale of two stories: astrocyte regulation of synaptic
    depression and facilitation</a>, <i>PLoS Comput Biol</i> 7(12): e1002293. The paper's authors did not write this book.
    Text and figures are <a href="https://creativecommons.org/licenses/by/4.0/">CC BY 4.0</a> and code is MIT,
    © 2026 the astrolib contributors.</p>

latex:
  latex_engine: xelatex
  use_jupyterbook_latex: false
  latex_documents:
    targetname: book.tex

sphinx:
  recursive_update: true
  config:
    # Jupyter Book's own list, less Thebe, whose script throws an error on every page.
    extensions:
      - jupyter_book
      - myst_nb
      - sphinx_book_theme
      - sphinx_comments
      - sphinx_copybutton
      - sphinx_exercise
      - sphinx_external_toc
      - sphinx_multitoc_numbering
      - sphinx_togglebutton
      - sphinx.ext.autodoc
      - sphinx.ext.napoleon
      - astrobook.publish.extension
    language: en
    myst_heading_anchors: 3
    nb_render_markdown_format: myst
    nb_merge_streams: true
    nb_code_prompt_show: Show code
    nb_code_prompt_hide: Hide code
    exercise_style: solution_follow_exercise
    togglebutton_hint: Show
    togglebutton_hint_hide: Hide
    default_role: py:obj  # in a docstring, `Response` becomes a link
    autodoc_member_order: bysource
    autodoc_typehints: none
    napoleon_attr_annotations: false  # or each array is given its type, which fills two lines
    napoleon_use_ivar: true
    napoleon_use_param: false
    napoleon_use_rtype: false
    html_copy_source: false
    html_use_index: false
    html_domain_indices: false
    html_context:
      default_mode: auto
    html_theme_options:
      use_download_button: false
      use_fullscreen_button: false
      footer_content_items: [extra-footer.html]
      pygments_light_style: a11y-high-contrast-light
      pygments_dark_style: a11y-high-contrast-dark
    latex_domain_indices: false
    latex_table_style: [booktabs]
    latex_elements:
      papersize: a4paper
      pointsize: 11pt
      extraclassoptions: oneside,openany
      figure_align: H  # the text goes on from the figure, and a float would split code
      fncychap: ""
      makeindex: ""
      printindex: ""
      fontpkg: ""
      maketitle: \booktitlepage
      tableofcontents: \renewcommand{\contentsname}{Contents}\sphinxtableofcontents
