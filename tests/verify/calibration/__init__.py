"""Measuring the checker itself: ``python -m tests.verify.calibration TABLE``.

It prints the tables of docs/check-method.md. `correct` lists the scenarios in which a failure is a
false alarm, `careless` runs the faulty simulators, and `samples` draws data for both. No simulator
shares code with the checker.
"""
