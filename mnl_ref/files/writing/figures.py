"""Write a figure as a journal wants it."""

import io
import os
from pathlib import Path
from typing import TYPE_CHECKING

from mnl_ref.files.writing.output import as_path, atomic
from mnl_ref.inputs import InputError, as_whole, expect

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PLOT_FORMATS = (".png", ".svg", ".pdf")


def check_plot(path: Path) -> None:
    """Refuse a file name that does not say which kind of picture to draw."""
    if path.suffix.lower() not in PLOT_FORMATS:
        raise InputError(f"cannot draw {path}: its name must end in {', '.join(PLOT_FORMATS)}")


def save_figure(figure: "Figure", path: str | os.PathLike[str], dpi: int = 200) -> None:
    """Write a matplotlib figure, whole or not at all. A PDF gets TrueType fonts.

    Matplotlib's own `savefig` embeds Type 3 fonts unless it is told otherwise, and many journals refuse those.

    Args:
        figure: Any matplotlib figure.
        path: The file. Its name ends in .pdf, .svg or .png, which decides the format.
        dpi: The dots to an inch, for a PNG and for any shading in the other formats.

    Raises:
        InputError: If the format is another, or the file cannot be written.
    """
    expect(hasattr(figure, "savefig"), figure, "the figure must be a matplotlib Figure")
    path = as_path(path)
    dpi = as_whole(dpi, "dpi", 1)
    check_plot(path)
    from matplotlib import rc_context

    picture = io.BytesIO()  # on a full disk, matplotlib's own writing of a PDF ends in an unrelated error
    with atomic(path) as scratch, rc_context({"pdf.fonttype": 42}):
        figure.savefig(picture, format=path.suffix[1:].lower(), dpi=dpi)
        scratch.write_bytes(picture.getvalue())
