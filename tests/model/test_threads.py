import threading
import time

import pytest

from nexon.model.threads import give_way, workers


def test_tasks_take_turns_and_never_outnumber_the_cores():
    running, counts, order, lock = set(), [], [], threading.Lock()

    def task(name):
        for _ in range(20):
            with lock:
                running.add(name)
                counts.append(len(running))
                order.append(name)
            time.sleep(0.002)
            with lock:
                running.remove(name)
            give_way()
        return name

    with workers(2) as each:
        assert list(each(task, "abcde")) == list("abcde")
    assert max(counts) == 2
    began_third = order.index("c")
    assert {"a", "b"} <= set(order[began_third:])


def test_a_failure_stops_the_other_tasks():
    def task(number):
        if number == 0:
            raise ValueError("first")
        while True:
            give_way()

    with pytest.raises(ValueError, match="first"), workers(2) as each:
        list(each(task, range(4)))
