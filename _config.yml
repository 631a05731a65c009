title: relcalc
author: The relcalc contributors
copyright: "2026"
# Only the pages in _toc.yml are built; these folders are not even searched.
exclude_patterns: [.*, "**/.ipynb_checkpoints", out, build, dist, node_modules]
bibtex_bibfiles: [references.bib]

execute:
  # relcalc's extension executes the chapters: the cache here would miss changes to the package.
  execute_notebooks: "off"

parse:
  myst_enable_extensions: [dollarmath, substitution]

html:
  extra_footer: >-
    Text and figures CC BY 4.0; code MIT. Written by language models, without peer review.
    Research code, not a design tool.

# With an address, here or in RELCALC_REPOSITORY, the pages link to their source, issues and Binder.
repository:
  url: ""
launch_buttons:
  notebook_interface: jupyterlab

sphinx:
  recursive_update: true # or the theme's options below would replace the footer and the repository
  config:
    # Jupyter Book's own list, less what is not used: its Thebe script raises an error on each page.
    extensions:
      - jupyter_book
      - myst_nb
      - relcalc.pages.extension
      - sphinx.ext.autodoc
      - sphinx.ext.napoleon
      - sphinx_book_theme
      - sphinx_comments # off, but Jupyter Book always sets its options
      - sphinx_copybutton
      - sphinx_external_toc
      - sphinx-mathjax-offline # the default MathJax comes from another host
      - sphinxcontrib.bibtex
    add_module_names: false
    autodoc_default_options: {members: true}
    autodoc_member_order: bysource
    autodoc_typehints: none
    bibtex_default_style: plain
    bibtex_reference_style: author_year
    default_role: code
    napoleon_attr_annotations: false
    napoleon_use_ivar: true
    nb_code_prompt_hide: Hide the code
    nb_code_prompt_show: Show the code
    nb_render_markdown_format: myst
    toc_object_entries: false
    html_title: relcalc
    html_copy_source: false
    html_show_sourcelink: false
    myst_heading_anchors: 3
    myst_dmath_double_inline: true
    html_theme_options:
      navbar_persistent: [] # otherwise the search box is doubled and the phone menu stays shut
      footer_content_items: [book-footer.html]
      use_download_button: false # each chapter links to its own downloads
