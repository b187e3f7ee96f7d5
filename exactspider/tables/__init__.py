"""Many spiders at once.

`sweep` fills a table with `cells`, which `export` writes as text and `plots` draws. `large_span`
sweeps towards infinite span. `datapackage` writes the spiders of the `catalogue` into data/, and
`audit` checks that folder against fresh computation. Each further file there is a `shipped_table`,
such as `visited_table`.
`passage_plots` draws exit times against the radius, and unbinding times against the rate.
`visited_plots` draws the visited sites and their long-time law.
"""
