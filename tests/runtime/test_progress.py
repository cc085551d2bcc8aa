import io
import os
import signal
import subprocess
import sys
import threading
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest

import polydet
from polydet import InputError, Progress
from polydet.base._notices import notify
from polydet.runtime import _progress as meter
from polydet.runtime._bar import progress_bar
from polydet.runtime._job import Job
from polydet.runtime._progress import METER, Cancelled, Meter
from tests.instances import PAPER, complete, integer_matrix
from tests.runtime.problems import LONGER, PROBLEMS, join_our_threads

HALF = Progress(fraction=0.5, resumed=0.25, elapsed=65, remaining=3725)


def test_the_callback_hears_a_whole_run_on_its_own_thread(short_tasks):
    reports, threads = [], set()

    def listen(now):
        reports.append(now)
        threads.add(threading.current_thread())

    assert polydet.wst_polynomial(complete(40, 200), progress=listen).total == 40**38
    fractions = [now.fraction for now in reports]
    assert fractions == sorted(fractions)
    assert (fractions[0], fractions[-1], reports[-1].remaining) == (0, 1, 0)
    assert any(0 < now.fraction < 1 and now.remaining for now in reports)
    assert threads == {threading.current_thread()}


def chain_of_blocks(**given):
    edges = [(5 * k + u, 5 * k + v, w) for k in range(40) for u, v, w in complete(6, 99, k)]
    return polydet.wst_polynomial(edges, method="modular", **given)


SHARES = {
    "counts": lambda **k: polydet.wst_polynomial(complete(40, 100), **k),
    "densities": lambda **k: polydet.edge_densities(complete(30, 60), total=900, **k),
    "approximate": lambda **k: polydet.wst_polynomial(complete(60, 99), approximate=True, **k),
    "damped": lambda **k: polydet.edge_densities(complete(420, 9), damping=0.9, **k),
    "exactly damped": lambda **k: polydet.edge_densities(
        complete(100, 9), damping=Fraction(1, 3), **k
    ),
    "bareiss": lambda **k: polydet.det(integer_matrix(12, 9, 20), method="bareiss", **k),
    "mp": lambda **k: polydet.det(integer_matrix(8, 9, 20), method="mp", **k),
    "fft": lambda **k: polydet.det(np.random.default_rng(0).random((40, 40, 20)), **k),
    "product": chain_of_blocks,
}


@pytest.mark.parametrize("name", SHARES)
def test_the_steps_add_up_to_about_the_estimate(name, monkeypatch):
    shares, honest = [], Meter.read

    def read(self, **how):
        shares.append(self.computed / self.total)
        return honest(self, **how)

    monkeypatch.setattr(Meter, "read", read)
    SHARES[name](progress=lambda _: None)
    assert 0.4 < shares[-1] < 1.6


def test_the_pace_leaves_out_compilation_resumed_work_and_the_distant_past(monkeypatch):
    clock = SimpleNamespace(now=0)
    monkeypatch.setattr(meter, "time", SimpleNamespace(monotonic=lambda: clock.now))
    gauge = Meter(1000)

    def after(seconds, work):
        clock.now += seconds
        gauge.computed += work
        return gauge.read()

    gauge.restored = 500
    assert after(20, 0) == Progress(fraction=0.5, resumed=0.5, elapsed=20, remaining=None)
    assert after(1, 10).remaining is None
    assert after(1, 10).remaining == 48
    assert [after(1, 1) for _ in range(80)][-1].remaining == 400
    gauge.total *= 2
    assert after(1, 0).fraction == 0.6
    assert after(1, 10**6).fraction < 1


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_the_bar_on_a_terminal(monkeypatch):
    monkeypatch.setattr(sys, "stderr", screen := Terminal())
    with progress_bar() as draw:
        draw(Progress(fraction=0.1, resumed=0, elapsed=0.5, remaining=9))
        assert not screen.getvalue()
        draw(HALF)
        assert screen.getvalue().startswith("\rpolydet  50% |")
        assert screen.getvalue().endswith("1:05 gone, 1:02:05 left, 25% resumed")
        notify("a notice")
        assert screen.getvalue().endswith(" \r")
        draw(HALF)
    assert screen.getvalue().endswith(" \r")


def test_the_bar_in_a_notebook(monkeypatch):
    shown = []
    handle = SimpleNamespace(update=lambda content, raw: shown.append(content))
    shell = SimpleNamespace(get_ipython=lambda: SimpleNamespace(kernel=None))
    display = SimpleNamespace(display=lambda content, **_: shown.append(content) or handle)
    monkeypatch.setitem(sys.modules, "IPython", shell)
    monkeypatch.setitem(sys.modules, "IPython.display", display)
    with progress_bar() as draw:
        draw(HALF)
        draw(HALF)
    assert [content["text/html"][:24] for content in shown] == ['<progress value="0.5000"', ""]


@pytest.mark.parametrize(
    ("terminal", "flags", "drawn"),
    [(True, [], True), (True, ["--no-progress"], False), (False, [], False)],
)
def test_only_a_terminal_gets_a_bar(terminal, flags, drawn, cli, monkeypatch, tune):
    tune(BAR_DELAY_SECONDS=0)
    tune(UNWATCHED_SECONDS=0)
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", screen := Terminal() if terminal else io.StringIO())
        assert cli("det", "[x, 1; 2, 3]", *flags).out == "-2 + 3x\n"
    assert ("left" in screen.getvalue()) == bool(screen.getvalue()) == drawn


def test_bad_progress():
    with pytest.raises(InputError, match="progress must be"):
        polydet.wst_polynomial(PAPER, progress="yes")


@pytest.mark.parametrize("workers", [1, 3])
def test_the_caller_leaves_while_a_task_is_stuck(workers, monkeypatch, short_tasks, tmp_path):
    """What had finished is stored, and no further task starts."""
    started, stuck, free, honest = [], threading.Event(), threading.Event(), Job.__call__

    def sticking(job, span):
        started.append(span)
        if span.start >= job.grid.size / 2:
            stuck.set()
            free.wait()
        return honest(job, span)

    def interrupt(_):
        if stuck.is_set() and list(tmp_path.glob("*.piece")):
            raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Job, "__call__", sticking)
        LONGER["counts"](workers=workers, progress=interrupt, checkpoint=tmp_path)
    count, reports = len(started), []
    free.set()
    join_our_threads()
    assert len(started) <= count + workers - 1
    assert LONGER["counts"](checkpoint=tmp_path, progress=reports.append) == LONGER["counts"]()
    assert 0 < reports[-1].resumed < 0.6


@pytest.mark.parametrize("name", PROBLEMS)
def test_halted_kernels_give_no_rows(name, monkeypatch):
    """A kernel gives up at once, and what it has left in its arrays is never returned."""
    jobs, honest = [], Job.__call__
    monkeypatch.setattr(Job, "__call__", lambda job, span: jobs.append(job) or honest(job, span))
    PROBLEMS[name]()
    halted = Meter(1)
    halted.cancelled[0] = True
    token = METER.set(halted)
    try:
        with pytest.raises(Cancelled):
            honest(jobs[-1], range(1))
    finally:
        METER.reset(token)


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pseudo-terminal")
def test_ctrl_c_at_a_terminal(tmp_path):
    import termios

    LONGER["counts"]()  # This compiles the kernels.
    source, (screen, terminal) = tmp_path / "graph.txt", os.openpty()
    source.write_text("".join(f"{u} {v} {w}\n" for u, v, w in complete(200, 1000)))
    termios.tcsetwinsize(terminal, (24, 80))
    words = [
        "count",
        source,
        "--workers",
        "1",
        "--checkpoint",
        tmp_path / "work",
        "-o",
        tmp_path / "out",
    ]
    with subprocess.Popen(
        [sys.executable, "-m", "polydet", *words],
        stderr=terminal,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(terminal)
        seen = b""
        while seen.count(b" left") == seen.count(b"? left"):
            seen += os.read(screen, 999)
        process.send_signal(signal.SIGINT)
        while b"interrupted" not in seen:
            seen += os.read(screen, 999)
    os.close(screen)
    assert process.returncode == 130
    assert b"Traceback" not in seen
    assert list(tmp_path.glob("work/*.piece"))
    assert sorted(os.listdir(tmp_path)) == ["graph.txt", "work"]


def test_a_trifle_of_work_sets_no_pace():
    gauge = Meter(1000)
    for _ in range(3):
        gauge.computed += 0.1
        assert gauge.read().remaining is None
