"""The checks of `mgsp doctor`. They load without the libraries that they are to judge."""
