"""The one kind of figure that every plot is. Importing this loads Matplotlib."""

import io
from pathlib import Path
from typing import Any, Self

from matplotlib.figure import Figure

from exactspider.support.files.outputs import PICTURE, FilePath, binary_output, check_output


class Picture(Figure):
    """A figure that shows in a notebook without pyplot, and is saved as every output is."""

    def __init__(self, figsize: tuple[float, float] = (7, 4.4), **options: Any) -> None:
        super().__init__(figsize, **{"dpi": 130, "layout": "constrained", **options})

    def _repr_png_(self) -> bytes:
        self.savefig(png := io.BytesIO(), format="png")
        return png.getvalue()

    def saved(self, path: FilePath | None, **options: Any) -> Self:
        """Write the figure, if there is a path, in the format that its name says."""
        if path is not None:
            check_output(path, PICTURE)
            with binary_output(path) as file:
                self.savefig(file, format=Path(path).suffix[1:].lower(), **options)
        return self
