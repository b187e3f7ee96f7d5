"""Every picture of the engine's results.

`answers` draws any question's numbers. `passage` and `visited` add the curves that some questions
are best compared with.
"""
