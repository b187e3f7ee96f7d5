"""The exactspider command.

`main` lists the commands, and each has a module of its name that defines `command`. `toolkit` has
the options that describe a spider, and `common` the other options and the ways of printing. A
command imports the library inside its function, so that ``--help`` stays quick.
"""
