import math

import numpy as np
import pyarrow.parquet as pq
import pytest

from epirun.graphs.graph import Graph
from epirun.store.graphs import load_graph, save_graph
from epirun.store.tables import writing_table

SCHEMA = {"graph": str, "alpha": float, "count": int, "ok": bool, "node": str}


def write(path, *pieces):
    with writing_table(path, SCHEMA, {}) as table:
        for rows in pieces:
            table.add({"graph": "g", "alpha": math.inf, "unused": 1}, rows)
    return pq.ParquetFile(path)


def test_scalars_arrays_and_nulls_take_the_types_of_the_schema(tmp_path):
    file = write(
        tmp_path / "t.parquet",
        {"count": np.array([1.0, np.nan]), "ok": np.True_, "node": np.array(["a", "b"])},
        {"count": np.array(3), "alpha": 2, "node": None},
        {"count": np.zeros(0, int)},
        {"count": math.nan, "ok": [False], "node": np.array(["=c"], object)},
    )
    assert [str(kind) for kind in file.schema_arrow.types][1:4] == ["double", "int64", "bool"]
    assert file.read().to_pydict() == {
        "graph": ["g"] * 4,
        "alpha": [math.inf, math.inf, 2, math.inf],
        "count": [1, None, 3, None],
        "ok": [True, True, None, False],
        "node": ["a", "b", None, "=c"],
    }


def test_rows_stream_out_in_groups_of_bounded_size(tmp_path, monkeypatch):
    monkeypatch.setattr("epirun.store.tables._GROUP_ROWS", 10)
    file = write(tmp_path / "t.parquet", {"count": -1}, {"count": np.arange(95)})
    assert max(file.metadata.row_group(i).num_rows for i in range(file.num_row_groups)) < 20
    assert file.read()["count"].to_pylist() == list(range(-1, 95))


@pytest.mark.parametrize("rows", [{"other": 1}, {"count": [1], "ok": [True] * 2}, {"count": 0.5}])
def test_rows_that_do_not_fit_leave_the_old_table_and_no_other_file(tmp_path, rows):
    path = tmp_path / "t.parquet"
    write(path, {"count": 1})
    before = path.read_bytes()
    with pytest.raises(ValueError, match=r"no column|differ in length|truncated"):
        write(path, {"count": 2}, rows)
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_bytes() == before


def test_a_kept_graph_comes_back_whole(tmp_path):
    offsets, targets = np.array([0, 1, 1]), np.array([1], np.int32)
    attributes = {"a/b": np.array([np.nan, 2])}
    graph = Graph(offsets, targets, np.array([0.5]), True, ["é", "\0"], attributes, 0.1, ("read",))
    save_graph(tmp_path, "key", graph)
    back = load_graph(tmp_path, "key")
    for name in ("digest", "labels", "known_lambda1", "notes"):
        assert getattr(back, name) == getattr(graph, name)
    np.testing.assert_equal(back.attributes, attributes)
    assert load_graph(tmp_path, "other") is None
