"""Reading text tables as people save them, whatever the compression, encoding and separator.

The caller describes the columns it knows in a `schema.Schema`. `streams.opened` opens a file,
`layout` finds the separator and the header, and `rows.read_table` reads the rest into
`columns.Columns`, which remember the line of each row for messages.
"""
