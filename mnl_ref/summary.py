"""How policies, instances and runs print. A reader of the paper can skip this file."""

from reprlib import recursive_repr
from textwrap import shorten


@recursive_repr()
def summary(self: object) -> str:
    """The class and its public attributes. A long value is cut short, and then ends in [...]."""
    public = (name for name in vars(self) if not name.startswith("_"))
    shown = (shorten(f"{name}={getattr(self, name)!r:.1000}", 240) for name in public)
    return f"{type(self).__name__}({', '.join(shown)})"
