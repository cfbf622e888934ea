import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

from epirun.store import part
from epirun.store.parts import Lost, Parts

NUMBERS = arrays.boolean_dtypes() | arrays.integer_dtypes() | arrays.floating_dtypes()
SHAPES = arrays.array_shapes(min_dims=0, min_side=0, max_side=3)


def fill(run, units, study="sweep"):
    """A part for each unit."""
    parts = Parts(run, study)
    for unit in units:
        parts.add(str(unit), {"value": np.full(3, unit)})
        parts.save()
    return parts


def values(parts, units):
    return [int(result["value"][0]) for result in parts.results([str(unit) for unit in units])]


@settings(derandomize=True, deadline=None, max_examples=50, database=None)
@given(st.dictionaries(st.text(max_size=3), arrays.arrays(NUMBERS, SHAPES), max_size=3))
def test_a_result_comes_back_bit_for_bit(result):
    result = {name: array.T for name, array in result.items()}
    back = part.decode(part.encode(result))
    assert list(back) == list(result)
    for name, array in result.items():
        assert (back[name].dtype, back[name].shape) == (array.dtype, array.shape)
        assert back[name].tobytes() == array.tobytes()
        assert back[name].flags.aligned


def test_only_numbers_are_stored():
    with pytest.raises(TypeError, match="only numbers"):
        part.encode({"labels": np.array([object()])})


def test_a_part_cut_at_any_length_is_noticed(tmp_path):
    fill(tmp_path, [1])
    (path,) = tmp_path.glob("parts/*")
    for length in reversed(range(path.stat().st_size)):
        os.truncate(path, length)
        with pytest.raises(part.Damaged):
            part.read_index(path)


def test_no_changed_byte_gives_a_wrong_result(tmp_path):
    fill(tmp_path, [1])
    (path,) = tmp_path.glob("parts/*")
    whole = path.read_bytes()
    for at in range(len(whole)):
        path.write_bytes(whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :])
        with pytest.raises(Lost):
            Parts(tmp_path, "sweep", tidy=False).read("1")


def test_units_that_finish_together_share_a_file(tmp_path):
    parts = Parts(tmp_path, "sweep")
    for unit in range(100):
        parts.add(str(unit), {"value": np.full(3, unit)})
    assert values(parts, [7]) == [7]
    parts.save()
    assert len(list(tmp_path.glob("parts/*"))) == 1
    assert values(Parts(tmp_path, "sweep"), range(100)) == list(range(100))


def test_a_reader_finds_results_that_another_job_has_packed(tmp_path):
    reader = fill(tmp_path, range(5))
    Parts(tmp_path, "sweep").pack(set("01234"))
    assert len(list(tmp_path.glob("parts/*"))) == 1
    assert values(reader, range(5)) == list(range(5))


def test_packing_leaves_large_parts_and_other_studies_alone(tmp_path, monkeypatch):
    fill(tmp_path, range(3), "threshold")
    parts = fill(tmp_path, range(3))
    before = set(tmp_path.glob("parts/*"))
    monkeypatch.setattr("epirun.store.parts._LARGE_BYTES", 2 * parts.size("0"))
    parts.pack(set("012"))
    assert set(tmp_path.glob("parts/*")) == before


def test_jobs_that_pack_the_same_results_at_once_lose_none(tmp_path):
    for trial in range(10):
        run = tmp_path / str(trial)
        jobs = [fill(run, range(4)) for _ in range(3)]
        with ThreadPoolExecutor(3) as pool:
            list(pool.map(lambda parts: parts.pack(set("0123")), jobs))
        assert values(Parts(run, "sweep"), range(4)) == list(range(4))


def test_only_old_temporary_files_are_cleared(tmp_path):
    parts = fill(tmp_path, [1])
    old, fresh = (tmp_path / "parts" / f".sweep.part.{letter * 12}.tmp" for letter in "ab")
    old.touch()
    fresh.touch()
    os.utime(old, (0, 0))
    parts.pack({"1"})
    assert (old.exists(), fresh.exists()) == (False, True)
