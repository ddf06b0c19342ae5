"""Optional dependencies: whether they are here, and the one line that says what to install."""

from importlib.util import find_spec

from mnl_ref.inputs import InputError

MODULES = {
    "fast": ("numba", "joblib"),
    "excel": ("openpyxl", "defusedxml"),
    "plot": ("matplotlib",),
    "cluster": ("numba", "distributed"),
    "proofs": (
        "numba",
        "joblib",
        "matplotlib",
        "flint",
        "hypothesis",
        "jinja2",
        "latex2mathml",
        "pygments",
        "pytest",
        "statsmodels",
        "sympy",
        "xdist",
    ),
}


def installed(extra: str) -> bool:
    """Whether every module of the extra can be imported. Imports none of them."""
    return all(map(find_spec, MODULES[extra]))


def advice(extra: str) -> str:
    """What to type to get the extra."""
    return f"run pip install '.[{extra}]' in a checkout of mnl-ref"


def require(extra: str, purpose: str) -> None:
    """Refuse to go on without the extra."""
    if not installed(extra):
        raise InputError(f"{purpose} needs the '{extra}' extra: {advice(extra)}")
