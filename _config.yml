title: Accelerated Degradation Testing
author: The adt-compendium developers
copyright: "2026"

# `include_patterns` below does this job without crawling .venv.
only_build_toc_files: false
exclude_patterns: [_build, "**.ipynb_checkpoints", "book/_static"]

# `adt build` runs the notebooks before Sphinx, whose cache would miss a change in `analysis`.
execute:
  execute_notebooks: "off"
  stderr_output: warn

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

bibtex_bibfiles: [book/references.bib]

sphinx:
  extra_extensions:
    - sphinx-mathjax-offline
    - analysis.compendium.sphinx_extension
  recursive_update: true
  config:
    smartquotes_action: qe  # and not dashes, which would spoil an option in a message
    include_patterns: ["book/**"]
    bibtex_reference_style: author_year
    html_static_path: [book/_static]
    html_css_files: [adt.css, site.css]
    html_js_files: [scrolling.js]
    html_context: {default_mode: auto}
    html_show_copyright: false
    html_theme_options:
      navbar_persistent: []  # with the default, the sidebar button is dead on phones
      use_download_button: true
    math_numfig: false  # equations are numbered within a page
    myst_heading_anchors: 3
    nb_code_prompt_show: Show code
    nb_code_prompt_hide: Hide code
    nb_render_markdown_format: myst
