"""Data for which exact values are few or none: with memory, of large spiders, and of networks.

`reference` runs our own simulator. `motion` and `visits` choose the means to test against its
walkers, `sample` applies them, `check` makes the report, and `diagnosis` simulates known mistakes.
"""
