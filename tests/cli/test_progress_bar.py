import os
import pty
import sys
import termios

from imitpy.cli import progress_bar
from imitpy.cli.progress_bar import ProgressBar


def work():
    with ProgressBar(3, "model", done=1) as bar:
        for name in "ab":
            bar.advance()
            with bar.aside():
                print(name)


def test_a_log_gets_plain_lines_and_only_now_and_then(capsys, monkeypatch):
    work()
    assert capsys.readouterr() == ("a\nb\n", "")
    monkeypatch.setattr(progress_bar, "_LOG_INTERVAL", 0)
    work()
    assert capsys.readouterr() == ("a\nb\n", "2/3 models\n3/3 models\n")


def test_a_terminal_gets_a_bar_that_goes_at_the_end(monkeypatch):
    terminal, device = pty.openpty()
    termios.tcsetwinsize(device, (24, 80))
    with open(device, "w") as stream, monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", stream)
        work()
        print("end", file=stream, flush=True)
        shown = b""
        while b"end" not in shown:
            shown += os.read(terminal, 4096)
    os.close(terminal)
    assert b"1/3" in shown and b"3/3" in shown
    assert b"   \rend" in shown
