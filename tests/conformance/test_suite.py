import re
from pathlib import Path

import pytest

from edgxsim.conformance.loading import SUITE

DOCS = Path(__file__).parents[2] / "docs"


@pytest.mark.parametrize("path", sorted(SUITE.glob("*.fix")), ids=lambda path: path.stem)
def test_the_built_in_suite(on_venue, path):
    ran = on_venue("run", path)
    if ran.code:
        pytest.fail(ran.output, pytrace=False)


def test_the_examples_of_the_manual(on_venue, tmp_path):
    examples = re.findall(r"```(fix|def)\n(.*?)```", (DOCS / "scripts.md").read_text(), re.DOTALL)
    for number, (suffix, text) in enumerate(examples):
        (tmp_path / f"{number}.{suffix}").write_text(text)
    ran = on_venue("run", tmp_path)
    assert ran.code == 0, ran.output
