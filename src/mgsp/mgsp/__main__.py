"""Lets `python -m mgsp` stand for `mgsp`."""

from mgsp.cli.main import main

main()
