"""Runs one of the front end's npm scripts, with Node and the packages set up first if need be.

uv run python scripts/frontend.py lint
"""

import sys

from steadyhead.core.errors import SteadyheadError
from steadyhead.infra import frontend
from steadyhead.infra.resources import FRONTEND_FOLDER

if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    try:
        if sys.argv[1] == "build":
            frontend.build_if_stale(FRONTEND_FOLDER)
        else:
            print(frontend.run_script(FRONTEND_FOLDER, sys.argv[1]))
    except SteadyheadError as error:
        sys.exit(str(error))
