"""How Sphinx makes the site from the pages, the docstrings and examples/.

The pages are plain Markdown whose links work in the repository. What only the site needs is added here.
"""

import inspect
import re

import gtoc11
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util import logging

project = "gtoc11"
release = gtoc11.__version__
extensions = [
    "myst_parser",
    "numpydoc",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx_gallery.gen_gallery",
]
exclude_patterns = ["_build"]
templates_path = ["_templates"]

myst_heading_anchors = 4
# Indented blocks hold commands and their output, which are not Python.
highlight_language = "none"
# Curling the quotes would also turn the two hyphens of an option into a dash.
smartquotes = False

# A docstring's `name` is code, as it is in the pages.
default_role = "code"
# The docstrings give each type in words, with its unit.
autodoc_typehints = "none"
autodoc_preserve_defaults = True
autodoc_member_order = "bysource"
numpydoc_class_members_toctree = False
numpydoc_show_class_members = False
toc_object_entries_show_parents = "hide"

#: In the order of the lessons.
EXAMPLES = [
    "porkchop",
    "mars",
    "solar_electric",
    "gto_to_geo",
    "tour",
    "tour_with_stays",
    "paper_stages",
    "own_scheduler",
]
sphinx_gallery_conf = {
    "examples_dirs": "../examples",
    "gallery_dirs": "gallery",
    "filename_pattern": r"\.py$",
    "within_subsection_order": lambda name: EXAMPLES.index(name.removesuffix(".py")),
    "abort_on_example_error": True,
    "capture_repr": (),
    "download_all_examples": False,
    "min_reported_time": float("inf"),
    "notebook_extensions": set(),
    "show_signature": False,
    "write_computation_times": False,
}
# The order above is a function, which Sphinx cannot store for a later build.
suppress_warnings = ["config.cache"]

html_theme = "furo"
html_title = f"gtoc11 {release}"
html_static_path = ["_static"]
html_css_files = ["site.css"]
html_copy_source = False
html_show_copyright = False

#: A pattern of a link's target in the repository, and the page that stands for it in the site.
SITE_LINKS = {
    r"\.\./examples/(\w+)\.py": r"gallery/\1.rst",
    r"\.\./examples/?": "gallery/index.rst",
}

logger = logging.getLogger(__name__)


def contents(index: str) -> str:
    """The sidebar: each section of the index, with the pages that open the items of its list."""
    trees = []
    for section in index.split("\n## ")[1:]:
        caption = section.partition("\n")[0]
        pages = re.findall(r"^- \[[^]]+\]\(([\w/-]+)\.(?:md|rst)\)", section, re.MULTILINE)
        if pages:
            trees += ["", "```{toctree}", ":hidden:", f":caption: {caption}", *pages, "```"]
    return "\n".join(trees)


def adapt_page(app: Sphinx, name: str, source: list[str]) -> None:
    for target, page in SITE_LINKS.items():
        source[0] = re.sub(rf"\]\({target}\)", f"]({page})", source[0])
    if name == "index":
        source[0] += contents(source[0])


def hide_private_arguments(
    app: Sphinx, kind: str, name: str, value: object, options: object, signature: str | None, returns: object
) -> tuple[str, None] | None:
    """Only the package makes a class whose arguments are private, such as Trajectory."""
    return ("", None) if signature and signature.startswith("(_") else None


def refuse_mathjax(app: Sphinx, page: nodes.document) -> None:
    for formula in page.findall(lambda node: isinstance(node, nodes.math | nodes.math_block)):
        logger.warning("write this as text, since MathJax would need the network", location=formula)


def require_public_names(app: Sphinx, environment: BuildEnvironment) -> None:
    documented = environment.domains.python_domain.objects
    for module in (gtoc11, gtoc11.lowthrust, gtoc11.paper, gtoc11.priced):
        for name in module.__all__:
            full_name = f"{module.__name__}.{name}"
            if full_name not in documented and not inspect.ismodule(getattr(module, name)):
                logger.warning("%s is public, and missing", full_name, location="reference")


def setup(app: Sphinx) -> None:
    app.connect("source-read", adapt_page)
    app.connect("autodoc-process-signature", hide_private_arguments, priority=400)
    app.connect("doctree-read", refuse_mathjax)
    app.connect("env-check-consistency", require_public_names)
