"""Data for which exact values are few or none: with memory, of large spiders, and of networks.

`reference` runs our own simulator, and `two_sample` tests a mean against its walkers. `motion` and
`visits` choose the means to test, `sample` applies them, `check` makes the report, and `diagnosis`
simulates the known mistakes.
"""
