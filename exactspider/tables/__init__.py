"""Many spiders at once.

`sweep` fills a table of any quantity, or of D's `cells`, and `work` spreads that over workers.
`grid` holds the table; `of_answers` and `of_diffusion` give its rows, and `layout` writes them.
`large_span` extrapolates to infinite span. `datapackage` writes the spiders of the `catalogue` into
data/, and `audit` checks that folder against fresh computation. Each further file there is a
`shipped_table`, such as `visited_table`.
"""
