"""The figure that plots return. Importing this loads matplotlib, so `_drawing` does it on first use."""

import io

from matplotlib.figure import Figure


class NotebookFigure(Figure):
    """A figure that a notebook can show, which a plain one is only after pyplot has been set up."""

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png", dpi=110)
        return image.getvalue()
