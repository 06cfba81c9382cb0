"""One module a command. Its name is the command, its docstring the summary, and `command` the click object."""
