"""Compiles the hot modules in place with mypyc. `make compiled` runs this in a copy of the project.

In the checkout itself, the compiled modules would hide every later edit to their source.
"""

from pathlib import Path

from mypyc.build import mypycify
from setuptools import setup

HOT = (
    "exchange/**/[a-z]*.py",
    *(f"gateway/{name}.py" for name in ("frames", "parser", "conversation", "orders", "link")),
    *(f"gateway/{name}.py" for name in ("translation", "reports", "session", "transcript")),
    *(f"marketdata/encoding/{name}.py" for name in ("encoder", "pitch", "displayed", "tape")),
)

if Path(".git").exists():
    raise SystemExit("run `make compiled`, which works in a copy")
paths = sorted(str(path) for pattern in HOT for path in Path().glob(pattern))
setup(packages=[], ext_modules=mypycify(paths), script_args=["-q", "build_ext", "--inplace"])
