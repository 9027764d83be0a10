"""The progress bar, on a real pseudo-terminal."""

import os
import select
import subprocess
import sys

import pytest
from support import DATA

from meshio_gmf.cli.terminal import Terminal
from meshio_gmf.runtime import progress

termios = pytest.importorskip("termios")


def test_a_step_that_reports_only_as_it_starts_is_shown_within_the_width(monkeypatch):
    import fcntl
    import struct

    screen, device = os.openpty()
    fcntl.ioctl(device, termios.TIOCSWINSZ, struct.pack("4H", 24, 50, 0, 0))
    with open(device, "w") as stream, open(screen, "rb", buffering=0) as seen:
        monkeypatch.setattr(sys, "stderr", stream)
        terminal = Terminal()
        terminal.progress("Finding neighbours, and so on for more than a line", 0)
        assert select.select([seen], [], [], 60)[0]
        terminal.clear()
        lines = seen.read(1 << 16).decode().split("\r")
    assert "0% Finding neighbours" in lines[1] and max(map(len, lines)) == 49


def test_shared_work_advances_the_step_that_was_named_last():
    heard = []
    with progress.reporting(lambda *report: heard.append(report)):
        progress.advance(0.1)
        progress.report("Joining", 0)
        progress.advance(0.5)
    assert heard == [("Joining", 0), ("Joining", 0.5)]


@pytest.mark.parametrize(("name", "status"), [("sphere.meshb", 0), ("absent.meshb", 1)])
def test_the_status_is_that_of_the_work_when_the_pipe_is_closed(name, status):
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "meshio_gmf", "check", DATA / name]
    with open(writer, "wb") as closed:
        done = subprocess.run(command, stdout=closed, stderr=subprocess.PIPE, check=False)
    assert (done.returncode, done.stderr) == (status, b"")


def test_a_part_of_a_step_gives_the_name_back():
    heard = []
    with progress.reporting(lambda *report: heard.append(report)):
        progress.report("Writing", 0)
        with progress.step("Cutting"):
            progress.advance(0.5)
        progress.advance(0.7)
    assert heard[2:] == [("Cutting", 0.5), ("Writing", 0), ("Writing", 0.7)]
