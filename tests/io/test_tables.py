"""One random table, through every real writer and orient, as edges, a matrix and points."""

import csv
import json
import random
from fractions import Fraction
from functools import partial
from itertools import combinations

import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.csv
import pytest
import xlwt

from polydet import Graph, read_graph


def write_excel(engine, frame, path):
    with open(path, "wb") as file:
        frame.to_excel(file, engine=engine, index=False)


def write_old_excel(frame, path):
    sheet = (book := xlwt.Workbook()).add_sheet("table")
    for i, row in enumerate([list(frame), *frame.astype(object).values.tolist()]):
        for j, value in enumerate(row):
            sheet.write(i, j, value)
    book.save(path)


def write_json(orient, frame, path):
    frame.to_json(path, orient=orient)


def polars(frame):
    return pl.DataFrame(frame.to_dict("list"))


FILES = {
    "CSV": lambda frame, path: frame.to_csv(path, index=False),
    "CSV with an index": lambda frame, path: frame.to_csv(path),
    "CSV, all quoted": lambda frame, path: frame.to_csv(path, index=False, quoting=csv.QUOTE_ALL),
    "CSV in German": lambda frame, path: frame.to_csv(path, index=False, sep=";", decimal=","),
    "TSV in UTF-16": lambda frame, path: frame.to_csv(
        path, index=False, sep="\t", encoding="utf-16"
    ),
    "CSV of Polars": lambda frame, path: polars(frame).write_csv(path),
    "CSV of Arrow": lambda frame, path: pyarrow.csv.write_csv(
        pa.table(frame.to_dict("list")), path
    ),
    "JSON of Polars": lambda frame, path: polars(frame).write_json(path),
    "JSON of lists": lambda frame, path: path.write_text(json.dumps(frame.to_dict("list"))),
    "JSON lines": lambda frame, path: frame.to_json(path, orient="records", lines=True),
    "xls": write_old_excel,
    **{engine: partial(write_excel, engine) for engine in ("openpyxl", "xlsxwriter", "odf")},
    **{
        f"JSON, {orient}": partial(write_json, orient)
        for orient in ("columns", "index", "records", "split", "table")
    },
}
OBJECTS = {
    "pandas": lambda frame: frame,
    "pandas, nullable": lambda frame: frame.convert_dtypes(),
    "pandas on Arrow": lambda frame: frame.convert_dtypes(dtype_backend="pyarrow"),
    "Polars": polars,
    "Polars' columns": lambda frame: polars(frame).to_dict(),
    "Arrow": lambda frame: pa.table(frame.to_dict("list")),
    "NumPy's records": lambda frame: frame.to_records(index=False),
    **{
        orient: partial(pd.DataFrame.to_dict, orient=orient)
        for orient in ("dict", "list", "series", "split", "tight", "records", "index")
    },
}


def random_table(kind, seed):
    """Return a frame, and its edges."""
    rng = random.Random(seed)
    n = rng.randint(4, 7)
    names = [f"{rng.choice(['né', 'a b', 'x,y'])}{k}" for k in range(n)]
    unit = rng.choice([1, Fraction(1, 4), Fraction(1, 10)])

    def numbers(values):
        return [int(x) if unit == 1 else float(x) for x in values]

    if kind == "points":
        x, y = ([rng.randint(-99, 99) * unit for _ in names] for _ in "xy")
        edges = [
            (names[i], names[j], abs(x[i] - x[j]) + abs(y[i] - y[j]))
            for i, j in combinations(range(n), 2)
        ]
        return pd.DataFrame({"name": names, "x": numbers(x), "y": numbers(y)}), edges
    if kind == "edges" and seed % 3 == 0:
        names = rng.sample(range(100), n)
    edges = [(*ends, rng.randint(1, 999) * unit) for ends in combinations(names, 2)]
    if kind == "matrix":
        weights = {frozenset(ends): w for *ends, w in edges}
        columns = {u: numbers(weights.get(frozenset((u, v)), 0) for v in names) for u in names}
        return pd.DataFrame({"name": names, **columns}), edges
    tails, heads, weights = zip(*edges, strict=True)
    columns = [
        ("from", tails),
        ("to", heads),
        ("length", numbers(weights)),
        ("note", ["ok"] * len(edges)),
    ]
    return pd.DataFrame(dict(rng.sample(columns, 4))), edges


def rounded(edges):
    return [(u, v, round(float(w), 9)) for u, v, w in edges]


@pytest.mark.parametrize("kind", ["edges", "matrix", "points"])
@pytest.mark.parametrize("writer", FILES)
def test_files(writer, kind, seeds, tmp_path):
    options = {"metric": "cityblock"} if kind == "points" else {}
    for seed in seeds(6, 0.005):
        frame, edges = random_table(kind, seed)
        FILES[writer](frame, tmp_path / "table")
        found = read_graph(tmp_path / "table", strict=True, **options).edges
        assert rounded(found) == rounded(edges) if kind == "points" else list(found) == edges


@pytest.mark.parametrize("kind", ["edges", "matrix", "points"])
@pytest.mark.parametrize("form", OBJECTS)
def test_objects(form, kind, seeds, caplog):
    convert = partial(Graph.from_points, metric="cityblock") if kind == "points" else Graph
    for seed in seeds(6, 0.005):
        frame, edges = random_table(kind, seed)
        found = convert(OBJECTS[form](frame)).edges
        assert rounded(found) == rounded(edges) if kind == "points" else list(found) == edges
    assert not caplog.text
