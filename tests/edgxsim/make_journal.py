"""Writes a sample journal, and beside it the reports that its clients saw.

    python -m tests.edgxsim.make_journal tests/edgxsim/journal-format-N

Run it once for each new format. A released format's sample is never made again.
"""

import asyncio
import json
import sys
import tempfile
from pathlib import Path

from tests.edgxsim.rig import Client, Process, as_first_sent, order, stamp


async def trade(venue):
    def quote(bid, ask):
        path = "/symbols/ZVZZT/quotes/ARCA"
        venue.call("PUT", path, bid=bid, bid_size=500, ask=ask, ask_size=500)

    venue.call("PUT", "/clock", date="2016-06-01", time="07:30")
    venue.call("PATCH", "/sessions/BROKER1", cancel_on_disconnect=False)
    clients = [await Client(name).connect(venue) for name in ("BROKER1", "BROKER2", "DROP1")]
    buyer, seller, _ = clients
    quote("9.90", "10.10")
    await buyer.enter("a", 1, "10.00", 300)
    await seller.enter("b", 2, "10.00")
    venue.call("PUT", "/clock", time="10:00")
    buyer.send("G", order("a2", 1, "10.01", 400, "41=a"))
    buyer.send("D", f"11=peg|55=ZVZZT|54=1|38=200|40=P|18=M|60={stamp()}")
    buyer.send("D", order("c", 1, "9.95"))
    buyer.send("F", f"11=c2|41=c|55=ZVZZT|54=1|60={stamp()}")
    await buyer.settle()
    quote("9.90", "10.07")
    venue.call("POST", "/orders", symbol="ZVZZT", side="sell", quantity=100, price="10.04")
    await seller.enter("d", 2, "10.20")
    for client in clients:
        await client.settle()
    return clients


async def main(folder):
    with tempfile.TemporaryDirectory() as scratch:
        venue = Process(Path(scratch), "--date", "2016-05-31", "--rate", 0, "--data-dir", folder)
        try:
            clients = await trade(venue)
        finally:
            venue.kill()
    for client in clients:
        client.cut()
    reports = [as_first_sent(report) for client in clients for report in client.reports.values()]
    (folder / "reports.jsonl").write_text("".join(f"{json.dumps(one)}\n" for one in reports))


if __name__ == "__main__":
    asyncio.run(main(Path(sys.argv[1]).resolve()))
