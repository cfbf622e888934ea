import pytest

from epirun.errors import InputError
from epirun.spec.load import load_spec


@pytest.mark.parametrize(
    ("text", "overrides", "same"),
    [
        ("τ: 1", ["tau=[1e-3, 2]"], "tau: [0.001, 2]"),
        ("tau: 1", ["x=2"], "x: 2"),
        ("seed: 1", ["seed=2", "SEED=3"], "seed: 3"),
        ("", ["graph.n=20"], "graph: {kind: ring, n: 20}"),
        ("graph: [a.txt, b.txt]", ["graph.1.weight=W"], "graph: [a.txt, {file: b.txt, weight: W}]"),
        ("", ["graph=a.txt", "graph.directed=yes"], "graph: {file: a.txt, directed: true}"),
        ("initial: all", ["initial.count=2"], "initial: {count: 2}"),
        ("measure: [a, b]", ["measure.b.t_max=2"], "measure: {a: {}, b: {t_max: 2}}"),
        ("measure: {a: {t_max: 2}}", ["measure.a.t_max=null"], "measure: a"),
        ("curing: {law: fixed}", ["curing.law=null", "model=si"], "model: si"),
        ("curing: {rates: {a: 2}}", ["curing.rates.A.1=3"], "curing: {rates: {a: 2, A.1: 3}}"),
    ],
)
def test_an_override_is_the_same_as_an_edit(load, text, overrides, same):
    assert load(text, *overrides).resolved() == load(same).resolved()


def test_an_override_leaves_other_uses_of_an_anchor_alone(load):
    spec = load("model: seirs\nlatency: &a {mean: 1}\nimmunity: *a", "latency.mean=2")
    assert spec.resolved()["immunity"] == {"mean": 1}


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("tau", "write KEY=VALUE"),
        ("tau=", "write KEY=VALUE"),
        ("tau=[1", "not valid YAML"),
        ("tau=-1", "tau: must be at least 0"),
        ("alpha=1,2", "[1, 2]"),
        ("alpah=1", 'did you mean "alpha"?'),
        ("alpah=null", "is not in the spec"),
        ("graph.n=3", "as in graph.0"),
        ("graph.0.n=many", "is not a number"),
        ("curing.law=gamma", "needs its shape"),
    ],
)
def test_a_fault_in_an_override_names_it(fault, setting, message):
    found = fault("graph: [{kind: ring, n: 5}]", setting)
    assert found.startswith(f"--set {setting}: ")
    assert message in found


def test_a_fault_that_an_override_causes_in_the_file_names_both(fault):
    assert fault("alpha: 2", "time=discrete") == (
        "er.yaml:1: alpha: has no effect in discrete time; remove it, as with --set alpha=null "
        "(after --set time=discrete)"
    )
    found = fault("initial: {count: 2}", "initial.fraction=0.5")
    assert found.startswith("er.yaml:1 with --set initial.fraction=0.5: initial: give one of")


def test_a_path_in_an_override_starts_here_or_beside_the_spec(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "specs").mkdir()
    (tmp_path / "specs/a.yaml").write_text("graph: both.txt")
    for name in ("here.txt", "specs/beside.txt", "both.txt", "specs/both.txt"):
        (tmp_path / name).touch()

    def file(*overrides):
        return load_spec("specs/a.yaml", overrides).graphs[0].file

    assert file() == tmp_path / "specs/both.txt"
    assert file("graph=here.txt") == tmp_path / "here.txt"
    assert file("graph=beside.txt") == tmp_path / "specs/beside.txt"
    with pytest.raises(InputError, match="give the whole path"):
        file("graph=both.txt")
