"""Sphinx settings for `make site`. The source folder is the checkout, so links written for GitHub resolve."""

from hdcp import __version__

project = "hdcp"
author = "the hdcp developers"
copyright = "2026, the hdcp developers"
release = __version__

extensions = [
    "myst_nb",
    "sphinx-mathjax-offline",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "docs.site.front_page",
    "docs.site.lessons",
    "docs.site.manual",
    "docs.site.sidebar",
]
root_doc = "docs/index"
include_patterns = [
    "README.md",
    "REPLICATION.md",
    "LEDGER.md",
    "data/README.md",
    "docs/*.md",
    "notebooks/*.ipynb",
]
exclude_patterns = [".*", "build"]

myst_enable_extensions = ["dollarmath", "amsmath", "html_image"]
myst_dmath_double_inline = True
myst_heading_anchors = 4
nb_execution_mode = "off"
nb_render_markdown_format = "myst"  # for the maths in the claims tables
nb_ipywidgets_js: dict[str, str] = {}  # they come from a CDN, and a stored picture stands in for each widget
smartquotes = False  # it would turn --only into a dash

autodoc_member_order = "bysource"
autodoc_typehints = "none"
autodoc_preserve_defaults = True
napoleon_use_rtype = False
napoleon_use_param = False  # it cannot describe "a, b : float" together
napoleon_custom_sections = [("Attributes", "params_style")]

html_theme = "sphinx_book_theme"
html_title = "hdcp"
html_theme_options = {"show_toc_level": 2, "navbar_persistent": []}
html_context = {"default_mode": "light"}  # the figures are drawn for a white page
templates_path = ["site/templates"]
html_sidebars = {"**": ["navbar-logo.html", "search-button-field.html", "sidebar.html"]}
html_static_path = ["site/style.css"]
html_css_files = ["style.css"]
html_extra_path = ["site/index.html"]
