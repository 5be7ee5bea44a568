"""A bar on a terminal, a line now and then in a log, and nothing for short work."""

import io
import logging
import sys
import time
from types import SimpleNamespace

import pytest

from nexon import progress as module
from nexon.progress import logger, progress


@pytest.fixture
def screen(monkeypatch, caplog):
    """Makes a stream that takes both stderr and the log."""

    def make(terminal):
        stream = io.StringIO()
        stream.isatty = lambda: terminal
        monkeypatch.setattr(sys, "stderr", stream)
        monkeypatch.setattr(logger, "handlers", [logging.StreamHandler(stream)])
        caplog.set_level(logging.INFO, logger.name)
        return stream

    return make


def test_a_log_gets_a_line_now_and_then_and_no_bar(screen, monkeypatch):
    stream = screen(terminal=False)
    clock = SimpleNamespace(now=0, monotonic=lambda: clock.now)
    monkeypatch.setattr(module, "time", clock)
    with progress("Fit", total=25) as tick:
        for _ in range(25):
            clock.now += 1
            tick()
    assert stream.getvalue() == "Fit: sweep 10 of 25\nFit: sweep 20 of 25\n"


def test_a_terminal_gets_a_bar_that_log_lines_do_not_run_into(screen):
    stream = screen(terminal=True)
    with progress("Fit", total=2, every=0) as tick:
        assert not stream.getvalue(), "work that ends at once should show nothing"
        time.sleep(1.1)
        tick()
    shown = stream.getvalue().splitlines()
    assert any(line.startswith("Fit:  50%|") for line in shown)
    assert "Fit: sweep 1 of 2" in shown
