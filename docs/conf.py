"""Sphinx's settings. To build the manual: `sphinx-build -W -q docs build/manual`."""

import re

import wrsn_sim

project = "wrsn-sim"
release = wrsn_sim.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

myst_heading_anchors = 4  # so that page.md#heading works as it does on a code host
default_role = "code"  # so that `name` in a docstring means what it does in Markdown

add_module_names = False
autodoc_default_options = {"members": True}
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # spelt out, they fill several lines; the docstrings say it in words
napoleon_custom_sections = [("Attributes", "params_style")]
toc_object_entries = False

html_title = f"{project} {release}"
html_show_copyright = False
html_static_path = ["manual.css"]
html_css_files = ["manual.css"]
html_sidebars = {"**": ["about.html", "searchfield.html", "navigation.html"]}
html_theme_options = {"page_width": "1200px", "sidebar_width": "260px", "body_max_width": "none"}


def add_navigation(app, page, source):
    """Make the sidebar from the front page's sections and links, so that it is plain Markdown."""
    if page != "index":
        return
    for section in source[0].split("\n## ")[1:]:
        caption = section.partition("\n")[0]
        links = re.findall(r"^\| \[(.+?)\]\((.+?)\.md\)", section, re.M)
        pages = "\n".join(f"{title} <{path}>" for title, path in links)
        source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{pages}\n```\n"


def skip_aliases(app, kind, name, thing, skip, options):
    """A named tuple's fields are described under "Attributes:"."""
    return str(thing.__doc__).startswith("Alias for field") or None


def setup(app):
    app.connect("autodoc-skip-member", skip_aliases)
    app.connect("source-read", add_navigation)
