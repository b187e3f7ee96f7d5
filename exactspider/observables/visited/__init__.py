"""The mean number of sites that a spider without memory has visited. See docs/visited.md.

Both results ask when a leg first stands on one marked site, for a walk on `placements`. `curve`
encloses the number at given times, by averaging the tick-by-tick values of `hitting` over the
`clock`, once `cost` has forecast that it can; in `cages` it soon stops growing. `law` gives its
long-time form for the spiders of `coverage`, from mean hitting times on a `torus`.
"""
