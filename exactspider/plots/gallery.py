"""A picture of all the configurations of a small spider."""

from __future__ import annotations

import math
from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from exactspider import limits
from exactspider.configurations.graph import hop_rates
from exactspider.errors import TooLargeError
from exactspider.model.spider import Spider, require_spider
from exactspider.support.files.outputs import FilePath
from exactspider.support.numbers.rational import brief
from exactspider.support.pictures import picture
from exactspider.support.wording import counted

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# In inches: the figure's width, and the most between neighbouring sites.
_WIDTH, _WIDEST_SPACING = 7, 0.3
# In sites: the room beside a configuration, and that below it for its rate.
_GAP = np.array([1.6, 2.2])


def configuration_gallery(spider: Spider, path: FilePath | None = None) -> Figure:
    """Draw each configuration of a small spider, with the total rate of the hops out of it.

    Parameters
    ----------
    spider
        The spider. On the cubic lattice, z runs slantwise into the picture.
    path
        A .png, .svg or .pdf file to save the figure in.

    Returns
    -------
    matplotlib.figure.Figure
        The figure.

    Raises
    ------
    TooLargeError
        Past 500 configurations, or if they are too wide to draw.

    Examples
    --------
    >>> figure = configuration_gallery(Spider(legs=3, span=2), "tripods.png")
    """
    refusal = TooLargeError(
        f"a gallery shows at most {limits.GALLERY_CONFIGURATIONS} configurations, on "
        f"{limits.GALLERY_SITES:,} sites in all"
    )
    try:
        rates = hop_rates(require_spider(spider), max_configurations=limits.GALLERY_CONFIGURATIONS)
    except TooLargeError:
        raise refusal from None
    shapes = np.array(sorted(rates))
    shapes -= shapes.min(axis=1, keepdims=True)
    sides = (shapes.max(axis=(0, 1)) + 1).tolist()
    if len(shapes) * math.prod(sides) > limits.GALLERY_SITES:
        raise refusal
    flat = np.linalg.cholesky(np.array(spider.geometry.gram, dtype=float))
    flat = np.pad(flat, [(0, 0), (0, 1)])[:, :2]
    flat[2:] = np.array([0.9, 0.6]) / sides[-1]
    grid = np.array([*product(*map(range, sides))]) @ flat
    cell = grid.max(axis=0) + _GAP
    columns = min(len(shapes), math.ceil(math.sqrt(1.5 * len(shapes) * cell[1] / cell[0])))
    corners = np.divmod(np.arange(len(shapes)), columns)[::-1] * (cell * [1, -1])[:, None]
    spacing = min(_WIDTH / (columns * cell[0]), _WIDEST_SPACING)
    size = 72 * spacing

    title = f"{counted(len(shapes), 'configuration')}, each above its total hop rate: {spider}"
    with picture(title) as (figure, axes):
        figure.set_size_inches(_WIDTH, 0.8 + spacing * (cell[1] - corners[1].min()))
        axes.plot(*(corners.T[:, None] + grid).reshape(-1, 2).T, ".", c="lightgrey", ms=size / 2.5)
        for corner, shape, legs in zip(corners.T, shapes, sorted(rates), strict=True):
            sites = corner + shape @ flat
            ends = np.array([(sites.mean(axis=0), site) for site in sites]).reshape(-1, 2)
            axes.plot(*ends.T, "C1o-", ms=size / 2.2, lw=size / 16, markevery=slice(1, None, 2))
            x, y, font = corner[0] + grid[:, 0].mean(), corner[1] - 0.5, min(0.8 * size, 9)
            axes.text(x, y, brief(rates[legs]), ha="center", va="top", size=font, color="dimgrey")
        middle = (corners[0].max() + grid[:, 0].max()) / 2
        axes.set_xlim(middle + np.array([-0.5, 0.5]) * _WIDTH / spacing)
        axes.set(ylim=(corners[1].min() - 1.5, grid[:, 1].max() + 0.7), aspect="equal")
        axes.set_axis_off()
    return figure.saved(path)
