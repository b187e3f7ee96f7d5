"""Reading text tables as people save them.

`lines` delivers the text in blocks, and `fields` splits one line. `opening` finds the separator and
the header. The caller then names the columns, and `rows` reads them, with `numbers` keeping the
decimal marks consistent and `comments` taking out what is not a row.
"""
