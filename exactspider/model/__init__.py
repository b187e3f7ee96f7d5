"""Frozen, validated values. Nothing here imports a heavy library at load time.

A `spider` is made of a `lattice`, a `span` and a `gait`; `ranges` reads lists of legs and spans.
`radius` reads the distance at which a walk ends. `bounds` is a proven interval, and `results` holds
what is known of a walker's long-time motion. The names below are those that `verify` shares.
"""

from exactspider.model.radius import spider_radius as spider_radius
from exactspider.model.span import SpanLike as SpanLike
from exactspider.model.spider import Sites as Sites
from exactspider.model.spider import require_spider as require_spider
