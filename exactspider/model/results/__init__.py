"""The results of `diffusion`, `diffusion_bounds` and `diffusion_formula`.

`exact` holds fractions and `enclosed` holds bounds, for each closed class, and `symbolic` formulas.
`motion` bounds a tensor and a velocity, `cartesian` changes their coordinates, and `wording`
describes several classes.
"""

from exactspider.model.results.enclosed import ClassBounds as ClassBounds
from exactspider.model.results.enclosed import Enclosure as Enclosure
from exactspider.model.results.exact import ClosedClass as ClosedClass
from exactspider.model.results.exact import Diffusion as Diffusion
from exactspider.model.results.exact import Kind as Kind
from exactspider.model.results.exact import Tensor as Tensor
from exactspider.model.results.exact import Velocity as Velocity
from exactspider.model.results.exact import isotropic_tensor as isotropic_tensor
from exactspider.model.results.motion import MotionBounds as MotionBounds
from exactspider.model.results.wording import values_text as values_text
