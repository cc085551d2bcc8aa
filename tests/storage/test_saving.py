import errno
import gzip
import json
import os
import random
import stat
import threading
from dataclasses import replace
from pathlib import Path

import mpmath
import numpy as np
import pytest

import polydet
from polydet import InputError, PolydetError, Polynomial, StorageError, load, save
from tests.instances import PAPER, PAPER_COUNTS, small_problem
from tests.storage.results import RESULTS

FIXTURES = Path(__file__).parents[1] / "fixtures" / "results-1"
EXAMPLE = Path(__file__).parents[2] / "examples" / "paper.txt"


def details(result):
    """What `==` leaves out."""
    if isinstance(result, Polynomial):
        return repr(result.terms()), result.errors(), result.exact, result.variable, str(result)
    if isinstance(result, polydet.EdgeDensities):
        graph = result.graph
        return repr(graph.edges), graph.coordinates, graph.directed, result.exact, repr(result)
    return repr(result)


@pytest.mark.parametrize("name", RESULTS)
def test_results_load_back_equal(name, tmp_path):
    save(result := RESULTS[name](), tmp_path / "result")
    loaded = load(tmp_path / "result")
    assert (loaded, details(loaded)) == (result, details(result))
    assert isinstance(result, list | dict) or hash(loaded) == hash(result)
    assert all(loaded != other() for key, other in RESULTS.items() if key != name)


@pytest.mark.parametrize("name", RESULTS)
def test_format_version_1_opens_whole(name, tmp_path):
    loaded, stored = load(path := FIXTURES / f"{name}.json"), json.loads(path.read_text())
    save(loaded, tmp_path / "again")
    assert stored["version"] == 1
    assert stored.items() <= json.loads((tmp_path / "again").read_text()).items()
    if name == "approximate":  # Doubles may differ between CPUs.
        np.testing.assert_allclose(np.exp(loaded.logs), [1, 2, 0, 0, 1])
    elif name == "densities-doubles":
        np.testing.assert_allclose(loaded.densities, RESULTS[name]().densities)
    else:
        assert loaded == RESULTS[name]()


def test_eigenvalues_of_format_version_1():
    assert load(FIXTURES / "eigenvalues.json").tolist() == [-1 - 2j, -1 + 2j, 0.1]


@pytest.mark.parametrize("seed", range(40))
def test_random_results(seed, tmp_path):
    edges, root = small_problem(seed, [-1.5, 0, 0.1, 2, 10**20], directed=seed % 2)
    rng = random.Random(seed)
    doubles = [rng.uniform(-1, 1) * 10.0 ** rng.randint(-300, 300) for _ in range(9)]
    results = [counts := polydet.wst_polynomial(edges, root=root), Polynomial(doubles)]
    results.append(Polynomial(map(complex, doubles, doubles[::-1])))
    results.append(Polynomial([mpmath.mpf(x) ** 9 for x in doubles]))
    results += [polydet.edge_densities(edges, root=root)] if counts else []
    for result in results:
        save(result, tmp_path / "result")
        assert load(tmp_path / "result") == result


def test_numbers_of_any_length_and_unresolved_counts(tmp_path):
    huge, found = 7**20000, RESULTS["approximate"]()
    unresolved = replace(found, logs=np.array([0, np.nan]), errors=np.array([1e-9, np.inf]))
    for result in (
        polydet.WeightDistribution({huge: huge}),
        Polynomial({-huge: -huge}),
        unresolved,
    ):
        save(result, tmp_path / "result")
        assert load(tmp_path / "result") == result


def test_files_as_people_keep_them(tmp_path):
    text = (FIXTURES / "counts.json").read_text()
    resorted = json.loads(text) | {
        "counts": {str(k): str(c) for k, c in reversed(PAPER_COUNTS.items())}
    }
    forms = [gzip.compress(text.encode()), text.replace("\n", "\r\n").encode("utf-16")]
    for data in (*forms, json.dumps(resorted | {"a note": "mine"}).encode()):
        (tmp_path / "result").write_bytes(data)
        with open(tmp_path / "result", "rb") as stream:
            assert list(load(stream).terms().items()) == list(PAPER_COUNTS.items())


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("counts", '"version": 1', '"version": 2', "version 2 needs a later release"),
        ("counts", '"version": 1', '"version": "1"', "not a format version"),
        ("counts", '"kind": "counts"', '"kind": "tours"', "no result of the kind 'tours'"),
        ("counts", '"format"', '"form"', "not a saved result"),
        ("counts", '"7": "7"', '"7": "8"', "do not add up"),
        ("counts", '"7": "7"', '"7": "x"', "in 'counts': 'x' is not"),
        ("counts", '"7": "7"', '"6": "7"', "stands twice"),
        ("counts", '"7": "7"', '"6.0": "7"', "the same number"),
        ("counts", '"7": "7"', '"7": ', "line 15, column 10"),
        ("counts-lightest", '"window"', '"door"', "'window' is missing"),
        ("approximate", '"2.5": ', '"2.4": ', "whole number of steps"),
        ("polynomial", '"-6"', '"-6.0"', "cannot have floats"),
        ("polynomial-modulus", '"modulus": "1', '"modulus": "-1', "from 2 up"),
        ("densities", '"trees": "7"', '"trees": "8"', "do not add up"),
        ("densities", '"labels": [1', '"labels": [9', "not those of the edges"),
    ],
)
def test_changed_files_are_refused(name, old, new, message, tmp_path):
    text = (FIXTURES / f"{name}.json").read_text()
    assert old in text
    (tmp_path / "result").write_text(text.replace(old, new))
    with pytest.raises(InputError, match=message) as caught:
        load(tmp_path / "result")
    assert caught.value.file == str(tmp_path / "result")


@pytest.mark.parametrize("name", RESULTS)
def test_no_damage_gives_another_kind_of_error(name, tmp_path):
    text = (FIXTURES / f"{name}.json").read_text()
    fields, path = json.loads(text), tmp_path / "result"
    for end in range(0, len(text) - 1, 41):
        path.write_text(text[:end])
        with pytest.raises(InputError):
            load(path)
    for key in fields:
        for value in (None, "", 0, [], [[]], {"1": None}, {"1": "1e999"}):
            path.write_text(json.dumps(fields | {key: value}))
            try:
                assert repr(load(path))
            except PolydetError as error:
                assert error.file == str(path)


def test_what_cannot_be_saved(tmp_path):
    with pytest.raises(InputError, match="cannot save str"):
        save("21", tmp_path / "result")
    with pytest.raises(InputError, match=r"label frozenset\(\) cannot be saved"):
        save(polydet.edge_densities([(frozenset(), 1)]), tmp_path / "result")
    with pytest.raises(InputError, match="path"):
        save(Polynomial(), 1)
    assert not list(tmp_path.iterdir())


COMMANDS = {
    "counts": ["count", EXAMPLE],
    "counts-lightest": ["count", EXAMPLE, "--within", 1.5],
    "moments": ["count", EXAMPLE, "--moments"],
    "polynomial-modulus": ["det", "[x, 1; 2, 3]", "--modulus", 2**127 - 1],
    "densities": ["densities", EXAMPLE, "--total", 7],
}


@pytest.mark.parametrize("name", COMMANDS)
def test_commands_save_what_they_would_print(name, cli, tmp_path):
    words = COMMANDS[name]
    for file, flags, form in (
        ("a", [], "--json"),
        ("b.CSV", [], "--csv"),
        ("c.csv", ["--json"], "--json"),
    ):
        done = cli(*words, *flags, "-o", tmp_path / file, "--checkpoint", tmp_path / "work")
        assert (done.status, done.out) == (0, "")
        assert (tmp_path / file).read_text() == cli(*words, form).out
    assert cli(*words, "-o", "-").out == (tmp_path / "a").read_text()
    assert load(tmp_path / "a") == RESULTS[name]()


def test_a_saved_result_is_a_claim(cli, tmp_path):
    save(polydet.wst_polynomial(PAPER, within=1), tmp_path / "result")
    assert cli("verify", EXAMPLE, tmp_path / "result").status == 0


@pytest.mark.parametrize(
    "fault", [OSError(errno.ENOSPC, "No space left on device"), KeyboardInterrupt()]
)
def test_a_failure_leaves_the_old_file(fault, cli, tmp_path, monkeypatch):
    def failing(_):
        raise fault

    (path := tmp_path / "result").write_text("old")
    monkeypatch.setattr(os, "fsync", failing)
    done = cli("count", EXAMPLE, "-o", path)
    if isinstance(fault, OSError):
        assert (done.status, done.err.count(f"{path}: cannot be written")) == (2, 1)
        with pytest.raises(StorageError, match="No space left"):
            save(Polynomial(), path)
    assert (os.listdir(tmp_path), path.read_text()) == (["result"], "old")


def test_a_bad_output_is_refused_before_the_work(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("polydet.questions._question.execute", lambda *_: pytest.fail("work began"))
    (source := tmp_path / "graph").write_text("0 1 1\n")
    for path, cause in (
        (tmp_path, "cannot be"),
        (tmp_path / "no" / "file", "cannot be"),
        (source, "the input"),
    ):
        done = cli("count", source, "-o", path)
        assert (done.status, cause in done.err) == (2, True)
    assert cli(
        "count", source, "--dry-run", "-o", tmp_path / "a", "--checkpoint", tmp_path / "b"
    ).out
    assert (os.listdir(tmp_path), source.read_text()) == (["graph"], "0 1 1\n")


@pytest.mark.skipif(os.name != "posix", reason="needs links, modes and pipes")
def test_links_modes_and_pipes_stay_what_they_are(tmp_path):
    file, link, pipe, got = tmp_path / "file", tmp_path / "link", tmp_path / "pipe", []
    file.touch(0o600)
    link.symlink_to(file)
    save(Polynomial([1]), link)
    assert (link.is_symlink(), stat.S_IMODE(file.stat().st_mode), load(file)) == (True, 0o600, 1)
    os.mkfifo(pipe)
    (reader := threading.Thread(target=lambda: got.append(load(pipe)))).start()
    save(Polynomial([2]), pipe)
    reader.join()
    assert (pipe.is_fifo(), got) == (True, [2])
