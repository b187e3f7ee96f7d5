"""Many spiders at once.

`tabulate` fills a table of any quantity, or of D's `cells`, and `work` spreads that over workers.
`grid` holds the table; `of_answers` and `of_diffusion` give its rows, and `layout` writes them.
`large_span` extrapolates to infinite span.
"""
