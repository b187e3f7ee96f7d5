"""Every picture of the engine's results.

`answers` draws any question's numbers. `passage`, `visited` and `large_span` add the curves that
some are best compared with. `gallery` draws a spider's configurations.
"""
