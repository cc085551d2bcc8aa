"""Sphinx builds the manual: `sphinx-build -W docs site`. A broken link is a warning."""

project = "polydet"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme = "furo"
html_title = "polydet"
html_show_copyright = False
default_role = "code"
myst_heading_anchors = 3
autodoc_typehints = "description"
autodoc_typehints_description_target = "documented"
autodoc_member_order = "bysource"
napoleon_use_ivar = True
