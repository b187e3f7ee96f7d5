"""Judging other simulators' output against exact results."""
