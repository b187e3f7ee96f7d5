"""Building and auditing data/.

`datapackage` writes the spiders of the `catalogue`, and `audit` checks the folder against fresh
computation. Each further file there is a `shipped_table`, such as `visited_table`.
"""
