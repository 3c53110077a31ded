"""The command among processes, pipes and files, and its plots of fast curves."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from cliffsym.cli import main
from cliffsym.command.sampling import resolved
from cliffsym.errors import InputError

ENVIRONMENT = {**os.environ, "PYTHONPATH": str(Path(__file__).parents[2])}
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs pipes with names")


@posix_only
def test_a_child_that_is_not_forked_gets_pipes_and_not_the_folder(tmp_path):
    (tmp_path / "user").mkdir()
    (tmp_path / "user" / "signal.py").write_text("raise SystemExit('imported')")
    (tmp_path / "run.py").write_text(
        "import multiprocessing, runpy\nif __name__ == '__main__':\n"
        "    multiprocessing.set_start_method('spawn')\n"
        "    runpy.run_module('cliffsym', run_name='__main__')"
    )
    reader, writer = os.pipe()
    os.write(writer, b"[0]")
    os.close(writer)
    command = [sys.executable, str(tmp_path / "run.py"), "exp", f"/dev/fd/{reader}", "-o", "out.txt"]
    done = subprocess.run(
        command, cwd=tmp_path / "user", env=ENVIRONMENT, pass_fds=[reader], capture_output=True
    )
    os.close(reader)
    assert done.stderr == b"" and (tmp_path / "user" / "out.txt").read_text() == "exp(A) =\n[1]\n"


def test_the_users_folder_hides_no_module(tmp_path):
    (tmp_path / "argparse.py").write_text("raise SystemExit('imported')")
    command = [sys.executable, "-m", "cliffsym", "--version"]
    assert subprocess.run(command, cwd=tmp_path, env=ENVIRONMENT, capture_output=True).stdout.startswith(
        b"cliffsym"
    )


@posix_only
def test_a_silent_pipe_times_out(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    assert main(["exp", str(tmp_path / "pipe"), "--timeout", "0.05"]) == 124


@pytest.mark.parametrize("line", ["exp a.csv -o ./a.csv", "ode [1] --x0 a.csv -o a.csv", "exp - -o a.csv"])
def test_the_output_never_replaces_an_input(line, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("a.csv").write_text("1\n")
    with open("a.csv") as file:
        monkeypatch.setattr(sys, "stdin", file)
        assert main(line.split()) == 1
    assert "is the input" in capsys.readouterr().err and Path("a.csv").read_text() == "1\n"


def test_a_closed_output_is_an_error(monkeypatch, capsys):
    monkeypatch.setattr(sys, "stdout", None)
    assert main(["exp", "[0]"]) == 1 and "closed" in capsys.readouterr().err


@pytest.mark.parametrize(
    "curve",
    [
        lambda t: np.cos(2 * np.pi * 100 * t),
        lambda t: np.cos(2 * np.pi * 200.1 * t) * np.exp(-t),
        lambda t: np.exp(-1e5 * t) - np.exp(-2e5 * t),
    ],
)
def test_the_lines_of_a_plot_follow_the_curve(curve):
    times, values = resolved(lambda t: curve(t)[:, None], 0, 10, [])
    probes = np.concatenate([np.random.default_rng(0).uniform(0, 10, 5000), np.logspace(-8, 0, 200)])
    errors = abs(np.interp(probes, times, values[:, 0]) - curve(probes))
    assert errors.max() < 0.1 * np.ptp(curve(probes))


def test_a_curve_too_fast_to_draw_is_refused():
    with pytest.raises(InputError, match="--range"):
        resolved(lambda t: np.cos(2e6 * np.pi * t)[:, None], 0, 10, [])
