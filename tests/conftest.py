import os
import shutil

import pytest


@pytest.fixture(scope="session")
def require():
    """Skip for a missing system package on a user's machine; fail for it in CI."""

    def check(what, present=None):
        if shutil.which(what) if present is None else present:
            return
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is not available")

    return check
