"""Ctrl+C, a dropped terminal and a closed pipe each end the process with the right code."""

import os
import select
import signal
import subprocess
import sys

from storage.networks.demo.network import demo_network


def test_ctrl_c_in_long_work(store):
    store.replace(demo_network(), "demo")
    code = (
        # A job that a shell runs in the background inherits an ignored SIGINT.
        "import signal; signal.signal(signal.SIGINT, signal.default_int_handler);"
        "import sys, tui.cli.main as cli, planner.optimiser.search as search, time;"
        "search.optimise = lambda *_: (print(flush=True), time.sleep(60));"
        "sys.exit(cli.main(['optimize']))"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code], **pipes) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert b"Traceback" not in process.communicate()[1]
    assert process.returncode == 130


def test_dashboard_ends_when_its_terminal_drops_without_a_signal(store):
    ours, theirs = os.openpty()
    ends = dict.fromkeys(("stdin", "stdout", "stderr"), theirs)
    process = subprocess.Popen([sys.executable, "-m", "tui.cli"], start_new_session=True, **ends)
    try:
        os.close(theirs)
        shown = b""
        while b"SAIDI" not in shown:
            shown += os.read(ours, 65_536)
        os.write(ours, b"w")
        for _ in range(600):
            if store.latest().number > 1:
                break
            if select.select([ours], [], [], 0.05)[0]:
                os.read(ours, 65_536)
        os.close(ours)
        assert process.wait(30) == 129
    finally:
        process.kill()
    assert "severe" in store.next_to_undo().summary


def test_closed_pipe_leaves_the_exit_code_alone(store):
    reader, writer = os.pipe()
    os.close(reader)
    line = [sys.executable, "-m", "tui.cli", "check", "--limit", "saidi_h=0"]
    done = subprocess.run(line, stdout=writer, stderr=subprocess.PIPE, check=False)
    os.close(writer)
    assert (done.returncode, done.stderr) == (3, b"")
