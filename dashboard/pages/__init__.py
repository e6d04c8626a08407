"""The pages. Each is a package whose `PAGE` the shell serves."""
