"""Bipeds on the square lattice, whose closed forms need no enumeration."""

from exactspider import closed_forms
from exactspider.model.lattice import EUCLIDEAN, VON_NEUMANN
from exactspider.model.results import ClosedClass, Diffusion, isotropic_tensor
from exactspider.model.spider import Spider
from exactspider.support.numbers.rational import Rational


def biped_diffusion(spider: Spider) -> Diffusion | None:
    """Return the result from a closed form, or None if none describes this spider."""
    if (spider.legs, spider.lattice) != (2, "square") or not spider.has_plain_gait:
        return None
    # Below these spans a biped is frozen in two classes, or impossible.
    if spider.metric == VON_NEUMANN and spider.span.squared >= 1:
        size = closed_forms.configuration_count(2, spider.span)
        value = closed_forms.von_neumann_biped(spider.span)
    elif spider.metric == EUCLIDEAN and spider.span.squared >= 2:
        size = closed_forms.euclidean_biped_configurations(spider.span)
        value = closed_forms.euclidean_biped(spider.span)
    else:
        return None
    at_rest = (Rational(0), Rational(0))
    tensor, example = isotropic_tensor(value), ((0, 0), (0, 1))
    only = ClosedClass(size, "mobile", value, tensor, at_rest, example, spider.geometry.gram)
    return Diffusion((only,), size, "closed-form")
