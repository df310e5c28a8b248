import json
import subprocess
import sys
from pathlib import Path

NAMESPACE = ["unshare", "--net", "--map-root-user"]


def test_both_feeds_reach_their_groups(require):
    require("ip")
    require("unshare")
    require("a network namespace", subprocess.run([*NAMESPACE, "true"]).returncode == 0)
    script = 'ip link set lo up multicast on && exec "$0" -m tests.marketdata.multicast_probe'
    printed = subprocess.check_output(
        [*NAMESPACE, "sh", "-c", script, sys.executable], cwd=Path(__file__).parents[2], timeout=90
    )
    pitch = ["time", "unit_clear", "trade"]
    assert json.loads(printed) == [pitch, pitch, ["start_of_day", "market_open", "trade"], ["add"]]
