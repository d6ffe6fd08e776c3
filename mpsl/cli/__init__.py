"""The command line: options and printing only. Each command is `command` in its own module."""
