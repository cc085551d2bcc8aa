"""With a real scheduler and worker processes."""

import json
import socket
import sys
import time

import pytest

import polydet
from polydet import ExecutorError
from tests.cluster import loopback_cluster
from tests.instances import complete
from tests.runtime.problems import LONGER, PROBLEMS

pytestmark = pytest.mark.xdist_group("dask")


@pytest.fixture(scope="module")
def cluster():
    """The tests below use it up in their order: they kill a worker, and then the scheduler."""
    with loopback_cluster(2) as started:
        yield started


def test_answers_equal_the_local_ones(cluster, monkeypatch, computed, tune):
    """With interpolation on the workers too."""
    expected = {name: problem() for name, problem in PROBLEMS.items()}
    tune(CLUSTER_SHARE=0)
    tune(CLUSTER_GAIN=0)
    computed.clear()
    assert {name: f(executor=cluster.client) for name, f in PROBLEMS.items()} == expected
    assert not computed
    assert LONGER["det"](executor=cluster.client.get_executor()) == LONGER["det"]()


@pytest.mark.parametrize("command", ["count", "det", "densities"])
def test_commands_join_the_cluster(command, cluster, cli, tmp_path, computed):
    source = tmp_path / "input.txt"
    source.write_text("".join(f"{u} {v} {w}\n" for u, v, w in complete(20, 30)))
    words = {
        "count": [source],
        "det": ["[x^900 + 1, 2x; 3, x^700 - 5]", "--method", "modular"],
        "densities": [source, "--total", 300],
    }[command]
    local, points = cli(command, *words, "--json"), len(computed)
    computed.clear()
    remote = cli(command, *words, "--json", "--scheduler", cluster.client.scheduler.address)
    assert (remote.status, remote.err, json.loads(remote.out)) == (0, "", json.loads(local.out))
    assert len(computed) < points / 2


def test_a_worker_is_killed_mid_run(cluster, short_tasks, tune):
    tune(DASK_TASK=2e-5)
    edges, killed_at = complete(40, 200), []

    def kill(now):
        if now.fraction > 0.1 and not killed_at:
            cluster.workers[0].kill()
            killed_at.append(now.fraction)

    result = polydet.wst_polynomial(edges, executor=cluster.client, progress=kill)
    assert result == polydet.wst_polynomial(edges)
    assert killed_at[0] < 0.9
    assert len(cluster.client.nthreads()) == 1
    assert any(not cluster.client.who_has() or time.sleep(0.01) for _ in range(3000))  # All freed.


def test_losing_the_scheduler_is_an_error_and_the_checkpoint_resumes(
    cluster, short_tasks, tmp_path
):
    def kill(now):
        if now.fraction > 0.02:
            cluster.scheduler.kill()

    edges, reports = complete(40, 200), []
    with pytest.raises(ExecutorError):
        polydet.wst_polynomial(edges, executor=cluster.client, progress=kill, checkpoint=tmp_path)
    result = polydet.wst_polynomial(edges, checkpoint=tmp_path, progress=reports.append)
    assert result == polydet.wst_polynomial(edges)
    assert 0 < reports[-1].resumed < 1
    with pytest.raises(ExecutorError, match="not connected"):
        polydet.wst_polynomial(edges, executor=cluster.client)


@pytest.mark.parametrize("listening", [False, True])
def test_an_unreachable_scheduler(listening, cli, tune):
    tune(CONNECT_SECONDS=0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        if listening:
            ours.listen()
        address = f"127.0.0.1:{ours.getsockname()[1]}"
        done = cli("det", "[x]", "--scheduler", address)
    assert (done.status, done.out) == (2, "")
    assert done.err == f"polydet: error: no Dask scheduler answered at '{address}' within 0.2 s\n"


@pytest.mark.parametrize("address", ["", "no-port", "carrier-pigeon://loft:1"])
def test_bad_addresses(address, cli):
    done = cli("det", "[x]", "--scheduler", address)
    assert done.status == 2
    assert "cannot use the scheduler's address" in done.err


def test_without_dask(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "extra `dask`" in cli("det", "[x]", "--scheduler", "127.0.0.1:1").err


def test_the_library_opens_no_port(monkeypatch, cli, tmp_path):
    monkeypatch.setattr(socket.socket, "bind", lambda *_: pytest.fail("a port was opened"))
    assert cli("det", "[x, 1; 2, 3]", "--method", "modular", "--checkpoint", tmp_path).status == 0


def test_a_worker_without_this_release_is_refused_before_any_work(tmp_path):
    stand_in = tmp_path / "polydet.py"
    with loopback_cluster(1, PYTHONPATH=str(tmp_path), PYTHONDONTWRITEBYTECODE="1") as started:
        for source, cause in (
            ("raise ModuleNotFoundError('polydet')", "cannot import polydet"),
            ("__version__ = '0.0.1'", "has polydet 0.0.1, and not"),
        ):
            stand_in.write_text(source)
            with pytest.raises(ExecutorError, match=cause):
                LONGER["det"](executor=started.client)
        assert started.workers[0].poll() is None
