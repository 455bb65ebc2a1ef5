import signal
import subprocess
import sys

import requests


def test_the_command_prints_its_address_and_ends_on_ctrl_c(tmp_path):
    # A job that a shell put in the background would otherwise ignore the signal.
    start = "import podroute, signal as s; s.signal(s.SIGINT, s.default_int_handler); podroute._main()"
    command = [sys.executable, "-c", start, "app", "Doña Ana", "--no-browser", "--offline"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as process:
        try:
            page = requests.get(process.stdout.readline().strip())
        finally:
            process.send_signal(signal.SIGINT)
    assert "Start with your list of sites" in page.text
    assert process.returncode == 0
    assert not list(tmp_path.iterdir())
