"""A standard set of runs that together expose the known mistakes.

`cases` lists them, `run` checks a simulator on each, and `merging` joins the reports. `export`
writes the cases for other languages.
"""
