import errno
import hashlib
import json
import multiprocessing
import os
import random
import re
import shutil
import time
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import polydet
from polydet import InputError, SelfCheckError, StorageError
from polydet.rings._primes import Circle
from polydet.runtime import _pieces as pieces
from polydet.runtime._fingerprint import fingerprint
from polydet.runtime._job import Job
from tests.instances import PAPER, complete, grid, integer_matrix
from tests.runtime.problems import LONGER, PROBLEMS, UNFINISHED, join_our_threads

FIXTURES = Path(__file__).parents[1] / "fixtures"
LABEL = "polydet-checkpoint.json"

pytestmark = pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
forks = pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="no fork")


def contents(folder):
    return {path.name: (path.read_bytes(), path.stat().st_mtime_ns) for path in folder.iterdir()}


def points_in(*paths):
    """Read as docs/storage.md says, and not by the code under test."""
    found = []
    for path in paths:
        checksum, body = path.read_bytes().split(b"\n", 1)
        assert hashlib.sha256(body).hexdigest() == checksum.decode()
        for job, runs in json.loads(body.split(b"\n")[0])["jobs"].items():
            found += [(job, Circle(*run[:4]), step) for run in runs for step in range(*run[4:6])]
    return found


def places(points):
    return sorted((circle.prime, circle.order, step) for _, circle, step in points)


@pytest.fixture
def slow(monkeypatch, short_tasks):
    honest = Job.__call__
    monkeypatch.setattr(Job, "__call__", lambda *args: time.sleep(0.004) or honest(*args))


@pytest.mark.parametrize("name", PROBLEMS)
def test_a_rerun_computes_nothing(name, tmp_path, computed):
    expected, reports = PROBLEMS[name](), []
    assert PROBLEMS[name](checkpoint=tmp_path / "new" / "folder") == expected
    computed.clear()
    again = PROBLEMS[name](checkpoint=tmp_path / "new" / "folder", progress=reports.append)
    assert (again, computed) == (expected, [])
    assert reports[-1].resumed > 0


def test_the_problems_make_every_kind_of_job(computed):
    for problem in PROBLEMS.values():
        problem()
    manual = (FIXTURES.parents[1] / "docs" / "storage.md").read_text("utf-8")
    documented = re.findall(r"^\| `([a-z ]+)`", manual.partition("| kind of job")[2], re.M)
    assert {kind for kind, *_ in computed} == set(documented)


@pytest.mark.lanes
@pytest.mark.parametrize("name", ["counts", "det"])
def test_another_cpu_resumes(name, tmp_path, computed):
    """The fixture is from AVX-512. Half of one job's points are struck from it."""
    folder = shutil.copytree(FIXTURES / "checkpoints-1" / name, tmp_path / name)
    problem, runs = json.loads((folder / LABEL).read_text())["problem"], []
    for path in folder.glob("*.piece"):
        runs += pieces.decode(problem, path.read_bytes())
        path.unlink()
    run = max(runs, key=lambda run: len(run.steps))
    lost = len(run.steps) // 2
    run.steps, run.data = run.steps[lost:], run.data[4 * lost :]
    (folder / f"{problem[:16]}-{'0' * 16}.piece").write_bytes(pieces.encode(problem, runs))
    result = PROBLEMS[name](checkpoint=folder)
    assert len(computed) == lost
    assert result == PROBLEMS[name](method="bareiss")


@pytest.mark.parametrize("name", PROBLEMS)
def test_format_version_1_opens_whole(name, tmp_path, computed, caplog):
    folder = shutil.copytree(FIXTURES / "checkpoints-1" / name, tmp_path / name)
    before, result = contents(folder), PROBLEMS[name](checkpoint=folder)
    assert (computed, caplog.text, contents(folder)) == ([], "", before)
    if name == "approximate":
        np.testing.assert_allclose(result.logs, PROBLEMS[name]().logs, atol=1e-8)
    else:
        assert result == PROBLEMS[name]()


def test_a_sparse_and_a_dense_elimination_share_their_work(tmp_path, computed, tune):
    tune(SPARSE_ROWS=10**6)
    expected = polydet.wst_polynomial(grid(7, 3), checkpoint=tmp_path)
    tune(SPARSE_ROWS=0, ORDERING_SECONDS=0)
    computed.clear()
    assert (polydet.wst_polynomial(grid(7, 3), checkpoint=tmp_path), computed) == (expected, [])


@forks
@pytest.mark.parametrize("name", LONGER)
def test_killed_at_random_moments(name, tmp_path, computed, slow, caplog):
    expected, everything, rng = LONGER[name](), places(computed), random.Random(name)
    for _ in range(5):
        count, given = len(list(tmp_path.glob("*.piece"))), {"workers": rng.randint(1, 3)}
        child = multiprocessing.get_context("fork").Process(
            target=LONGER[name], kwargs=given | {"checkpoint": tmp_path}
        )
        child.start()
        while child.is_alive() and len(list(tmp_path.glob("*.piece"))) == count:
            time.sleep(0.001)
        time.sleep(rng.uniform(0, 0.015))
        child.kill()  # SIGKILL
        child.join()
    stored = points_in(*tmp_path.glob("*.piece"))
    computed.clear()
    assert LONGER[name](checkpoint=tmp_path) == expected
    assert stored
    assert places(stored + computed) == everything
    assert not caplog.text


@pytest.mark.parametrize("name", LONGER)
@pytest.mark.parametrize("harm", ["truncate", "empty", "flip", "flip the header", "append"])
def test_only_damaged_pieces_are_redone(name, harm, tmp_path, computed, slow, caplog):
    expected, rng = LONGER[name](checkpoint=tmp_path), random.Random(name + harm)
    paths = sorted(tmp_path.glob("*.piece"))
    victims = rng.sample(paths, (len(paths) + 2) // 3)
    lost = places(points_in(*victims))
    for path in victims:
        data = bytearray(path.read_bytes())
        at = rng.randrange(200 if "header" in harm else len(data))
        if harm.startswith("flip"):
            data[at] ^= 1 << rng.randrange(8)
        path.write_bytes(
            {"truncate": data[:at], "empty": b"", "append": data + b"0"}.get(harm, data)
        )
    for notices, redone in ((len(victims), lost), (0, [])):
        computed.clear()
        caplog.clear()
        assert LONGER[name](checkpoint=tmp_path, workers=3) == expected
        assert (caplog.text.count("is damaged"), places(computed)) == (notices, redone)


@pytest.mark.parametrize("label", [b"", b"{", b"[]", b"\xff", b'{"problem": "0", "version": 1}'])
def test_pieces_outlast_a_damaged_label(label, tmp_path, computed, caplog):
    expected = PROBLEMS["det"](checkpoint=tmp_path)
    intact = (tmp_path / LABEL).read_bytes()
    (tmp_path / LABEL).write_bytes(label)
    computed.clear()
    assert (PROBLEMS["det"](checkpoint=tmp_path), computed) == (expected, [])
    assert "is damaged" in caplog.text
    assert (tmp_path / LABEL).read_bytes() == intact


def test_runs_that_share_a_folder_count_no_point_twice(tmp_path, slow, computed):
    expected = LONGER["densities"]()
    with ThreadPoolExecutor(3) as callers:
        results = callers.map(
            lambda n: LONGER["densities"](checkpoint=tmp_path, workers=n), [1, 2, 5]
        )
        assert list(results) == [expected] * 3
    stored = points_in(*tmp_path.glob("*.piece"))
    assert len(set(stored)) < len(stored)
    assert LONGER["densities"](checkpoint=tmp_path) == expected


EDGES = complete(12, 40)
OTHERS = {
    "a weight": lambda **k: polydet.wst_polynomial([*EDGES[:-1], (10, 11, 41)], **k),
    "the scale": lambda **k: polydet.wst_polynomial([(u, v, w / 10) for u, v, w in EDGES], **k),
    "within": lambda **k: polydet.wst_polynomial(EDGES, within=3, **k),
    "include": lambda **k: polydet.wst_polynomial(EDGES, include=[3], **k),
    "exclude": lambda **k: polydet.wst_polynomial(EDGES, exclude=[3], **k),
    "root": lambda **k: polydet.wst_polynomial(EDGES, root=0, **k),
    "densities": lambda **k: polydet.edge_densities(EDGES, **k),
    "a matrix": lambda **k: polydet.det("[x]", **k),
}


@pytest.mark.parametrize("other", OTHERS)
@pytest.mark.parametrize("kept", ["*", "*.piece", "*.json"])
def test_another_problems_folder_is_refused_untouched(other, kept, tmp_path):
    PROBLEMS["counts"](checkpoint=tmp_path)
    for path in set(tmp_path.iterdir()) - set(tmp_path.glob(kept)):
        path.unlink()
    before = contents(tmp_path), tmp_path.stat().st_mtime_ns
    with pytest.raises(InputError, match="another problem") as caught:
        OTHERS[other](checkpoint=tmp_path)
    assert caught.value.file == str(tmp_path)
    assert (contents(tmp_path), tmp_path.stat().st_mtime_ns) == before


def test_labels_and_the_method_are_no_part_of_the_problem(tmp_path, computed):
    (tmp_path / "notes.piece").write_text("mine")
    expected = PROBLEMS["counts"](checkpoint=tmp_path)
    computed.clear()
    named = [(f"v{u}", f"v{v}", w) for u, v, w in EDGES]
    assert (polydet.wst_polynomial(named, checkpoint=str(tmp_path)), computed) == (expected, [])
    assert (tmp_path / "notes.piece").read_text() == "mine"


@pytest.mark.parametrize("where", ["label", "piece"])
def test_a_later_format_is_refused_untouched(where, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(pieces, "VERSION", 2)
        PROBLEMS["det"](checkpoint=tmp_path)
    if where == "piece":
        (tmp_path / LABEL).unlink()
    before = contents(tmp_path)
    with pytest.raises(InputError, match=r"version 2.*later release"):
        PROBLEMS["det"](checkpoint=tmp_path)
    assert contents(tmp_path) == before


def test_a_full_disk_loses_nothing_stored(tmp_path, monkeypatch, slow, computed):
    expected, everything, honest = LONGER["counts"](), places(computed), os.fsync

    def filling(descriptor):
        if list(tmp_path.glob("*.piece")):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        honest(descriptor)

    with monkeypatch.context() as patch, pytest.raises(StorageError, match=r"No space.*intact"):
        patch.setattr(os, "fsync", filling)
        LONGER["counts"](checkpoint=tmp_path, workers=1)
    assert sorted(path.suffix for path in tmp_path.iterdir()) == [".json", ".piece"]
    stored = points_in(*tmp_path.glob("*.piece"))
    join_our_threads()
    computed.clear()
    assert LONGER["counts"](checkpoint=tmp_path) == expected
    assert places(stored + computed) == everything


def test_much_work_is_written_before_its_time(tmp_path, slow, tune):
    tune(CHECKPOINT_MIN_SECONDS=10**6)
    tune(CHECKPOINT_MAX_SECONDS=10**6)
    LONGER["det"](checkpoint=tmp_path / "late")
    tune(CHECKPOINT_BYTES=1)
    LONGER["det"](checkpoint=tmp_path / "early")
    assert len(os.listdir(tmp_path / "late")) == 2 < len(os.listdir(tmp_path / "early"))


def test_a_wrong_residue_with_a_good_checksum_is_caught(tmp_path):
    PROBLEMS["det"](checkpoint=tmp_path)
    (path,) = tmp_path.glob("*.piece")
    body = bytearray(path.read_bytes()[65:])
    body[-4] ^= 1
    path.write_bytes(hashlib.sha256(body).hexdigest().encode() + b"\n" + body)
    with pytest.raises(SelfCheckError, match="another folder"):
        PROBLEMS["det"](checkpoint=tmp_path)


def test_bad_folders(tmp_path):
    (tmp_path / "file").write_text("mine")
    for folder in (tmp_path / "file", "", 7, True):
        with pytest.raises(InputError, match="folder"):
            polydet.wst_polynomial(PAPER, checkpoint=folder)
    with pytest.raises(StorageError, match="cannot hold"):
        polydet.wst_polynomial(PAPER, checkpoint=tmp_path / "file" / "below")
    assert (tmp_path / "file").read_text() == "mine"


def test_refused_work_makes_no_folder(tmp_path):
    with pytest.raises(polydet.LimitError):
        LONGER["counts"](checkpoint=tmp_path / "new", limits=polydet.Limits(seconds=1e-9))
    assert not list(tmp_path.iterdir())


def test_a_method_without_jobs_says_so(tmp_path, caplog, tune):
    tune(UNDIVIDED_SECONDS=0)
    polydet.det(integer_matrix(3, 2, 9), method="modular", checkpoint=tmp_path)
    assert not caplog.text
    polydet.det(integer_matrix(3, 2, 9), method="bareiss", checkpoint=tmp_path)
    assert "keeps no checkpoint" in caplog.text


def test_fingerprints_tell_values_apart_but_not_their_types():
    wide, narrow = np.array([1, 2], dtype=object), np.array([1, 2], dtype=np.int32)
    assert fingerprint((wide, 0.5)) == fingerprint((narrow, Fraction(1, 2)))
    subjects = [(1, 2), (12,), ((1,), 2), ("1", 2), (None,), ("",), (), (-1, 2), (1j, 2), (wide,)]
    subjects += [(np.array([k], dtype=object),) for k in (2**63, 2**64, Fraction(1, 2), 0)]
    assert len(set(map(fingerprint, subjects))) == len(subjects)


@pytest.mark.parametrize("name", ["pencil", "within", "moments"])
def test_a_run_keeps_the_method_that_its_checkpoint_began(name, tmp_path, computed, tune):
    """Even if a later cost model would choose another."""
    folder = shutil.copytree(FIXTURES / "checkpoints-1" / name, tmp_path / name)
    tune(popov_prime=lambda *_: 1.0, series_prime=lambda *_: 1.0)
    reports = []
    PROBLEMS[name](checkpoint=folder, progress=reports.append)
    assert computed == []
    assert reports[-1].resumed > 0.5


@pytest.mark.parametrize("name", UNFINISHED)
def test_an_unfinished_run_of_the_first_release_resumes(name, tmp_path, computed):
    folder = shutil.copytree(FIXTURES / "checkpoints-1" / "unfinished" / name, tmp_path / name)
    stored, reports = points_in(*folder.glob("*.piece")), []
    result = UNFINISHED[name](checkpoint=folder, progress=reports.append)
    everything = points_in(*folder.glob("*.piece"))
    assert len(everything) == len(set(everything)) == len(stored) + len(computed) > len(stored)
    assert {job for job, *_ in everything} >= {job for job, *_ in stored}
    assert reports[-1].resumed > 0.1
    assert result == UNFINISHED[name]()
