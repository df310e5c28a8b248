from edgxsim import history
from edgxsim.history import FIRST_STEPS_KEPT, MAX_STEPS_PER_ORDER, History
from exchange import events

NO_NBBO = None, None


def step(kind, order_id, *more, leaves=100, time_ns=0):
    return kind(time_ns, order_id, None, leaves, 0, 0, NO_NBBO, *more)


def short_life(order_id):
    return [step(events.Accepted, order_id), step(events.Cancelled, order_id, None, None, leaves=0)]


def test_a_long_life_keeps_its_start_and_its_end():
    kept = History()
    kept.add([step(events.Accepted, 1)])
    kept.add(step(events.Noted, 1, None, time_ns=time_ns) for time_ns in range(1, 500))
    later = range(500 - MAX_STEPS_PER_ORDER + FIRST_STEPS_KEPT, 500)
    assert [one.time_ns for one in kept.steps(1)] == [*range(FIRST_STEPS_KEPT), *later]
    assert kept.omitted(1) == 500 - MAX_STEPS_PER_ORDER


def test_the_oldest_finished_orders_make_room_and_live_ones_never_do(monkeypatch):
    monkeypatch.setattr(history, "MAX_FINISHED_STEPS", 4)
    kept = History()
    kept.add([step(events.Accepted, 1), *short_life(2), *short_life(3), *short_life(4)])
    assert [len(kept.steps(order_id)) for order_id in (1, 2, 3, 4)] == [1, 0, 2, 2]

    def break_of(order_id):
        return step(events.FillBroken, order_id, 1, 1, 1, 0, None, None, None, leaves=0)

    kept.add([break_of(2), break_of(4)])
    assert [len(kept.steps(order_id)) for order_id in (1, 2, 3, 4)] == [1, 0, 0, 3]
