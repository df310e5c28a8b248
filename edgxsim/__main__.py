"""`python -m edgxsim`."""

import sys
from pathlib import Path

from edgxsim.cli import main

# -m puts the working directory first on the path, where a user's own `gateway/` would hide ours.
if sys.path[0] == str(Path.cwd()) and Path.cwd() != Path(__file__).parent.parent:
    del sys.path[0]

main()
