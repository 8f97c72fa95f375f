"""Sphinx settings for the slides. `docs.slides.build` runs Sphinx with them."""

project = "hdcp"
extensions = ["myst_parser", "sphinx_revealjs", "sphinx-mathjax-offline", "docs.slides.markup"]
myst_enable_extensions = ["colon_fence", "dollarmath"]

# As SVG, a formula in the notes also shows in the speaker's window, which does not load MathJax.
# That window would show the MathML copy of each formula too.
mathjax3_config = {
    "svg": {"fontCache": "local"},
    "options": {"enableMenu": False, "menuOptions": {"settings": {"assistiveMml": False}}},
}

revealjs_html_theme = "revealjs-simple"
revealjs_style_theme = "white"
revealjs_static_path = ["style.css"]
revealjs_css_files = ["style.css"]
revealjs_script_plugins = [{"src": "revealjs/plugin/notes/notes.js", "name": "RevealNotes"}]
revealjs_script_conf = {
    "width": 1280,
    "height": 720,
    "margin": 0,
    "center": False,
    "display": "flex",
    "controls": False,
    "hash": True,
    "slideNumber": "c",
    "transition": "none",
    "pdfSeparateFragments": False,
}
html_copy_source = False
html_scaled_image_link = False
