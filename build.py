"""Build the site in this folder. Takes the options of `epipress build`."""

import sys
from pathlib import Path

from epipress.cli import main

if __name__ == "__main__":
    main(["build", *sys.argv[1:]], prog_name="epipress", obj=Path(__file__).resolve().parent)
