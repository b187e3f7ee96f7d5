"""Running work, and the machine that it runs on.

`executors`, `threads` and `children` spread work out, and `compiled` and `blas` govern native code.
`ram` tells how much memory is free, and `factors` keeps SciPy within that. `moved` keeps released
import paths alive.
`levels` searches a graph in batches, on those threads.
"""
