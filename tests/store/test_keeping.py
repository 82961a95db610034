from concurrent.futures import ThreadPoolExecutor
from threading import Event
from types import SimpleNamespace

from dividx_cli.store.keeping import kept


def test_two_threads_that_ask_for_a_value_get_the_same_one():
    owner, begun, asked = SimpleNamespace(_kept={}), Event(), Event()

    @kept
    def table(owner, name):
        if not begun.is_set():
            begun.set()
            asked.wait(0.2)  # a second thread that was not kept waiting would finish meanwhile
        return [name]

    with ThreadPoolExecutor(1) as pool:
        first = pool.submit(table, owner, "prices")
        begun.wait()
        second = table(owner, "prices")
        asked.set()
    assert first.result() is second
    assert table(owner, "fx") == ["fx"]
