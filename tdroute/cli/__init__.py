"""The command line: one module for each command, which handles arguments and calls the library."""
