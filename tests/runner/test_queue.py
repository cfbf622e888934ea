from types import SimpleNamespace

from epirun.runner.queue import Queue, Rank


def served(**ranks):
    """The names in the order of the queue. Those that begin with s are simulations."""
    queue, names = Queue(), []
    for name, rank in ranks.items():
        queue.add(Rank(*rank), SimpleNamespace(name=name, realizations=range(name[0] == "s")))
    while queue:
        names.append(queue.peek()[1].name)
        queue.pop()
    return names


def test_theory_and_simulation_take_turns_each_in_its_own_order():
    places = {"s3": -1, "s1": -9, "s2": -5, "s4": -1, "t2": -0.1, "t1": -0.2}
    order = served(**{name: (False, True, place) for name, place in places.items()})
    assert order == ["s1", "t1", "s2", "t2", "s3", "s4"]


def test_turns_never_delay_a_round_that_others_wait_for_nor_put_help_before_own_work():
    order = served(
        t_help=(True, False, 0),
        t_last=(False, True, 0),
        s_last=(False, True, -9),
        s1=(False, False, 1),
        s2=(False, False, 2),
    )
    assert order == ["s1", "s2", "t_last", "s_last", "t_help"]
