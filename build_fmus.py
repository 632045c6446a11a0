"""Builds every unit in fmus/ into build/. It takes the options of `thermofmu build`."""

import sys

from thermofmu.cli.main import main

if __name__ == "__main__":
    sys.exit(main(["build", *sys.argv[1:]]))
