"""One package for each question that a user can ask; `counting` is small enough for a module.

In each, the public functions read their arguments, refuse what is past `exactspider.limits`, and
then compute. `starts` has the chance of starting in each state, and `formulas` answers in symbols.

Each `question.py` declares its questions, and `catalogue` lists them. `asking` answers any of them.
"""
