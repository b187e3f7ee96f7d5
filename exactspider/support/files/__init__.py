"""Reading and writing users' files.

`streams.opened` opens any input, and `outputs` writes any output. For the commands, `options`
keeps outputs off inputs, and `console` guards the standard streams. A table's `headings` are
matched with the names that its reader knows, and `text_tables` turns text into `columns`, which
remember where each row came from and what was left out. `documents` are the files that exactspider
keeps for itself.
"""
