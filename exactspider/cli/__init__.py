"""The exactspider command.

`main` lists the commands. `asking` makes one of any declared question, and `questions` adds what
some have beyond that; each of the rest has a module of its name. `toolkit` has the options that
describe a spider, and `common` the others. `symbolic` prints what ``--formula`` asks for. Heavy
libraries are imported inside a command's function, so that ``--help`` stays quick.
"""
