"""Drawing one walk. Importing this loads Matplotlib."""

import itertools
import textwrap
from typing import NamedTuple

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from PIL import Image

from exactspider import Progress, Spider
from exactspider.support.figures import Picture
from exactspider.support.files.outputs import ANIMATION, FilePath, binary_output, check_output
from exactspider.support.numbers.arrays import Flags, Floats
from verify.values import basis

_SUBSTRATE, _PRODUCT, _WAITING, _QUICK = "#f0c987", "#a9b4bf", "#d1495b", "#1f5f9e"
# More substrates than this would merge into a blur.
_MOST_SUBSTRATES = 10_000
_FRAMES, _FRAME_MILLISECONDS, _LAST_MILLISECONDS, _ANIMATION_DPI = 80, 100, 2000, 80


class Scene(NamedTuple):
    """What is drawn of a walk. Its `legs` are Cartesian positions, by time, leg and axis."""

    spider: Spider
    r: float
    times: Floats
    legs: Floats
    on_substrate: Flags


def draw_walk(walk: Scene) -> Picture:
    """Draw the end of the walk from above, or on the chain the whole of it against time."""
    if walk.spider.dimension == 1:
        return _against_time(walk)
    view = _FromAbove(walk)
    view.show(walk.times[-1])
    return view.figure


def write_animation(walk: Scene, path: FilePath, progress: Progress | None) -> None:
    """Write the view from above at even times as a GIF."""
    check_output(path, ANIMATION)
    view, frames = _FromAbove(walk), list[Image.Image]()
    view.figure.set_dpi(_ANIMATION_DPI)
    canvas = FigureCanvasAgg(view.figure)
    for time in np.linspace(0, walk.times[-1], _FRAMES):
        if progress:
            progress("drawing", len(frames), _FRAMES)
        view.show(time)
        canvas.draw()
        # The layout of the first frame stays, so that nothing jitters.
        view.figure.set_layout_engine("none")
        frames.append(Image.fromarray(np.array(canvas.buffer_rgba())).convert("RGB"))
    # With one palette, each frame stores only what has changed.
    palette = Image.fromarray(np.vstack([*map(np.array, frames[:: _FRAMES // 4 - 1])])).quantize(64)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    durations = [_FRAME_MILLISECONDS] * len(rest) + [_LAST_MILLISECONDS]
    with binary_output(path) as file:
        first.save(file, "GIF", save_all=True, append_images=rest, duration=durations, loop=0)


def _figure(walk: Scene, height: float, marks: dict[str, str]) -> Picture:
    """Begin a figure whose legend gives the colours of the `marks`, and the centre's line."""
    figure = Picture((7, height))
    title = f"{walk.spider}, r = {walk.r:g}" + ", seen along z" * (walk.spider.dimension == 3)
    figure.suptitle(textwrap.fill(title, 80), fontsize="medium", parse_math=False)
    marks |= {"leg on a substrate": _WAITING, "leg on a product": _QUICK}
    handles = [Line2D([], [], marker="o", lw=0, color=c, label=name) for name, c in marks.items()]
    handles.append(Line2D([], [], color="black", lw=0.7, label="path of the centre"))
    figure.legend(
        handles=handles,
        loc="outside lower center",
        ncols=len(handles),
        frameon=False,
        fontsize="small",
        handletextpad=0.3,
        columnspacing=1,
    )
    return figure


def _against_time(walk: Scene) -> Picture:
    figure = _figure(walk, 4.4, {"not yet visited": _SUBSTRATE, "visited": _PRODUCT})
    axes = figure.add_subplot(xlabel="time", ylabel="site", facecolor=(_SUBSTRATE, 0.35))
    sites, times = walk.legs[:, :, 0], walk.times
    visited, first = np.unique(sites, return_index=True)
    since = times[first // walk.spider.legs]
    axes.barh(visited, times[-1] - since, 1, since, color=_PRODUCT, alpha=0.5, linewidth=0)
    for leg, is_fresh in zip(sites.T[:, :-1], walk.on_substrate.T[:, :-1], strict=True):
        axes.hlines(leg, times[:-1], times[1:], [_WAITING if x else _QUICK for x in is_fresh], lw=2)
    axes.step(times, sites.mean(axis=1), "k", where="post", linewidth=0.7)
    axes.set_xlim(0, times[-1])
    axes.locator_params(axis="y", integer=True)
    return figure


class _FromAbove:
    """The lattice and the spider on it, at any time."""

    def __init__(self, walk: Scene) -> None:
        self._walk, self._legs = walk, _flat(walk.legs)
        self._centres = self._legs.mean(axis=1)
        low, high = self._legs.min(axis=(0, 1)) - 1.5, self._legs.max(axis=(0, 1)) + 1.5
        # A tall region is widened, so that the figure keeps a shape that fits a page.
        slack = max(0, 1.6 * (high - low)[1] - (high - low)[0]) / 2
        low[0], high[0] = low[0] - slack, high[0] + slack
        width, height = high - low
        marks = {"substrate": _SUBSTRATE, "product": _PRODUCT}
        self.figure = _figure(walk, 1.1 + max(6.8 * height / width, 0.4), marks)
        self._axes = axes = self.figure.add_subplot(aspect="equal")
        axes.set_axis_off()
        # In points: a site is drawn with somewhat under half the spacing.
        size = float(np.clip(0.42 * 72 * 6.8 / width, 1, 12))
        axes.plot(*_sites_within(walk, low, high).T, "o", ms=size, mew=0, color=_SUBSTRATE)
        (self._products,) = axes.plot([], [], "o", ms=size, mew=0.5, color=_PRODUCT)
        (self._path,) = axes.plot([], [], "k", linewidth=0.7, alpha=0.7)
        self._limbs = LineCollection([], colors="black", lw=2, zorder=3)
        axes.add_collection(self._limbs)
        self._feet = axes.scatter([], [], max(1.3 * size, 5) ** 2, zorder=4)
        axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))

    def show(self, time: float) -> None:
        """Move the picture to this time."""
        hops = int(np.searchsorted(self._walk.times, time, side="right")) - 1
        legs, centre = self._legs[hops], self._centres[hops]
        self._products.set_data(*np.unique(self._legs[: hops + 1].reshape(-1, 2), axis=0).T)
        self._path.set_data(*self._centres[: hops + 1].T)
        self._limbs.set_segments([[centre, leg] for leg in legs])
        self._feet.set_offsets(legs)
        self._feet.set_color([_WAITING if x else _QUICK for x in self._walk.on_substrate[hops]])
        self._axes.set_title(f"t = {time:,.5g}, after {hops:,} hops", fontsize="small", loc="left")


def _flat(points: Floats) -> Floats:
    """Give Cartesian points two coordinates."""
    return np.concatenate([points, np.zeros_like(points)], axis=-1)[..., :2]


def _sites_within(walk: Scene, low: Floats, high: Floats) -> Floats:
    """List the lattice's sites in a rectangle, or none if they are too many."""
    axes = min(walk.spider.dimension, 2)
    vectors = basis(walk.spider)[:axes, :axes]
    corners = np.array([*itertools.product(*zip(low, high, strict=True))])[:, :axes]
    ends = corners @ np.linalg.inv(vectors)
    first, counts = np.floor(ends.min(axis=0)), np.ptp(ends, axis=0) + 2
    if counts.prod() > _MOST_SUBSTRATES:
        return np.zeros((0, 2))
    sites = _flat((np.indices(counts.astype(int).tolist()).reshape(axes, -1).T + first) @ vectors)
    return sites[((low + 0.3 < sites) & (sites < high - 0.3)).all(axis=1)]
