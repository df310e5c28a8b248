import pytest

from tests.quickfix.initiator import Initiator, build

BUY = "35=D|21=1|55=ZVZZT|54=1|40=2"


@pytest.fixture
def start(require, edgx, tmp_path):
    program = build(require)
    return lambda name, **settings: Initiator(
        program, tmp_path / name, edgx.ports["fix"], SenderCompID=name, **settings
    )


def gets(client, fields):
    wanted = {int(tag): value for tag, value in (pair.split("=") for pair in fields.split())}
    message = client.wait_for("app")
    assert {tag: message.get(tag) for tag in wanted} == wanted
    return message


def test_it_trades_is_cut_off_recovers_its_fills_and_rejects_nothing(edgx, start):
    edgx.control("set BROKER1 cancel_on_disconnect=no trade_breaks=yes")
    seller = edgx.client("BROKER2")
    with start("BROKER1") as client, start("DROP1") as drop:
        client.wait_for("logon")
        drop.wait_for("logon")
        client.tell(f"{BUY}|11=a|38=500|44=10.00|9479=P|9303=B|7928=NF|1=ACCOUNT")
        gets(client, "35=8 11=a 150=0 9690=10.00")
        client.tell("35=G|21=1|11=b|41=a|55=ZVZZT|54=1|40=2|38=400|44=10.01")
        gets(client, "35=8 11=b 41=a 150=5")
        seller.enter("11=s1 55=ZVZZT 54=2 38=100 40=2 44=10.00")
        fill = gets(client, "35=8 11=b 150=1 31=10.01 382=1 375=EDGX")
        gets(drop, f"35=8 17={fill[17]} 109=BROKER1")

        # Under `drop` the fills are missed even if the client is back before they happen.
        edgx.control("fault BROKER1 drop 2")
        edgx.control("fault BROKER1 disconnect")
        edgx.play("""
            BROKER3 enters 11=s2 55=ZVZZT 54=2 38=100 40=2 44=10.00
            BROKER4 enters 11=s3 55=ZVZZT 54=2 38=100 40=2 44=10.00
        """)
        edgx.control("fault BROKER1 clear")
        client.wait_for("logon")
        client.tell("35=F|11=c|41=b|55=ZVZZT|54=1")
        gets(client, "35=8 150=1 14=200 43=Y")
        gets(client, "35=8 150=1 14=300 43=Y")
        gets(client, "35=8 11=c 41=b 150=4")

        client.tell("35=F|11=d|41=b|55=ZVZZT|54=1")
        gets(client, "35=9 102=0")
        client.tell("35=H|11=b|55=ZVZZT|54=1")
        gets(client, "35=8 20=3 39=4")
        client.tell("35=D|11=e|21=1|55=NOPE|54=1|40=1|38=100")
        gets(client, "35=8 150=8 103=1")
        client.tell("35=B|148=news")
        gets(client, "35=j 380=3")
        edgx.control(f"break {fill[17]}")
        gets(client, f"35=UCC 20=1 19={fill[17]}")
        client.tell("logout")
        client.wait_for("logout")
        assert client.rejects() == drop.rejects() == []
    assert edgx.get("/sessions/BROKER1")["last_disconnect"]["reason"] == "client-logout"


def test_it_resends_what_the_venue_forgot_and_ignores_duplicates(edgx, start):
    with start("BROKER1") as client:
        client.wait_for("logon")
        edgx.control("fault BROKER1 duplicate 1")
        client.tell(f"{BUY}|11=a|38=100|44=10.00")
        gets(client, "11=a 150=0")
        edgx.control("fault BROKER1 forget 2")
        while client.wait_for("sent").get(11) != "a":
            pass
        client.tell(f"{BUY}|11=b|38=100|44=10.00")
        gets(client, "11=b 150=0")
        assert client.rejects() == []
    assert edgx.get("/findings")["findings"] == []
