"""Sphinx's settings. `nox -s docs` builds the manual."""

import sys
from pathlib import Path

import mnl_ref

sys.path.insert(0, str(Path(__file__).with_name("_ext")))

project = "mnl-ref"
author = "The mnl-ref developers"
copyright = f"2026, {author}"
release = mnl_ref.__version__

extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "docstrings", "generated", "mathml"]
exclude_patterns = ["_build", "**.ipynb_checkpoints"]
default_role = "code"

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 4

nb_execution_mode = "force"
nb_execution_in_temp = True
nb_execution_raise_on_error = True
nb_execution_timeout = 300
nb_output_stderr = "warn"  # so a warning in the tutorial fails the build

autodoc_default_options = {"members": True}
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # each docstring says in words what an argument is
napoleon_use_ivar = True
napoleon_attr_annotations = False
_GROUPS_OF_A_REPORT = [
    "The verdict",
    "What was asked",
    "What was covered",
    "Where it went wrong",
    "Known deviations",
    "Measurements",
]
napoleon_custom_sections = [(group, "params_style") for group in _GROUPS_OF_A_REPORT]
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"mnl-ref {release}"
html_math_renderer = "mathml"
html_static_path = ["_static"]
html_css_files = ["manual.css"]
