import json
import math

import networkx as nx
import pytest
from click.testing import CliRunner

from epirun.cli import main

KARATE = "".join(f"{i} {j}\n" for i, j in nx.karate_club_graph().edges)


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(name, text, *arguments):
        if text is not None:
            (tmp_path / name).write_text(text, encoding="utf-8")
        return CliRunner().invoke(main, ["graph", name, *arguments], catch_exceptions=False)

    return run


def objects(result):
    assert result.exit_code == 0, result.output
    return [json.loads(line, parse_constant=pytest.fail) for line in result.stdout.splitlines()]


def test_a_file_gives_its_structure_and_thresholds(run):
    (facts,) = objects(run("karate.txt", KARATE, "--json", "--set", "alpha=[2, inf]"))
    assert (facts["n"], facts["links"], facts["components"], facts["degree_max"]) == (34, 78, 1, 17)
    assert facts["lambda1"] == pytest.approx(6.725697727632, abs=1e-11)
    assert [(row["alpha"], row["tau_c"]) for row in facts["thresholds"]] == [
        (2, pytest.approx(0.34723482038)),
        ("inf", pytest.approx(0.48910467027)),
    ]
    assert facts["burst_bound"] == pytest.approx(0.48910467027)
    assert facts["dietz_may"] == pytest.approx(156 / 1212)
    assert facts["notes"]


def test_the_text_has_the_same_facts(run):
    lines = run("karate.txt", KARATE, "--set", "alpha=2").stdout.splitlines()
    assert lines[0] == "karate.txt"
    for name, value in [("links", "78"), ("α = 2", "0.347235"), ("1/λ₁", "0.148683"), ("note", "")]:
        assert any(name in line and value in line for line in lines), name


@pytest.mark.parametrize("setting", ["directed=true", "graph.directed=true"])
def test_set_reaches_the_keys_of_a_file(run, setting):
    (facts,) = objects(run("path.txt", "a b\nb c\nc d\n", "--json", "--set", setting))
    assert (facts["directed"], facts["lambda1"], facts["burst_bound"]) == (True, 0, None)
    assert facts["thresholds"][0]["tau_c"] is None


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("rings.yaml", "graph: {kind: ring, n: [5, 8]}"),
        ("rings.txt", "# rings\nalpha: 1\ngraph:\n  kind: ring\n  n: [5, 8]\n"),
        (
            "rings.json",
            '{"curing": {"law": "exponential"}, "graph": {"kind": "ring", "n": [5, 8]}}',
        ),
    ],
)
def test_a_spec_gives_a_line_for_each_graph(run, name, text):
    assert [(f["n"], f["lambda1"]) for f in objects(run(name, text, "--json"))] == [(5, 2), (8, 2)]


def test_a_node_called_graph_does_not_make_a_spec(run):
    assert objects(run("words.txt", "graph node\nnode link\nlink graph\n", "--json"))[0]["n"] == 3


def test_thresholds_follow_the_model_and_the_immune_nodes(run):
    spec = "graph: {kind: complete, n: 7}\nimmune: {count: 1}\nmodel: sir\n"
    (facts,) = objects(run("k.yaml", spec, "--json"))
    assert (facts["lambda1"], facts["immune"]) == (6, 1)
    assert facts["thresholds"][0]["tau_c"] == pytest.approx(1 / 3)
    assert facts["burst_bound"] == pytest.approx(1 / math.log(6))
    assert "none: SI has no threshold" in run("k.yaml", None, "--set", "model=si").stdout
    discrete = run("k.yaml", None, "--json", "--set", "time=discrete", "--set", "delta=[0.5, 1]")
    roots = [row["tau_c"] for row in objects(discrete)[0]["thresholds"]]
    assert roots == pytest.approx([2 / 7, 1 / 4])


def test_a_name_is_printed_as_it_is_spelled(run):
    assert run("[bold]a[red].txt", KARATE).stdout.startswith("[bold]a[red].txt\n")
    assert "\x1b" not in run("a\x1b]0;b.txt", KARATE).stdout


@pytest.mark.parametrize(
    ("name", "text", "arguments", "message"),
    [
        ("absent.csv", None, [], "absent.csv does not exist"),
        (".", None, [], "is a folder"),
        ("karate.txt", KARATE, ["--set", "directd=true"], '"directed"'),
        ("karate.txt", KARATE, ["--set", "directed"], "KEY=VALUE"),
    ],
)
def test_bad_input_is_explained(run, name, text, arguments, message):
    result = run(name, text, *arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


@pytest.mark.parametrize(
    ("text", "setting", "start", "end"),
    [
        ("a b\nc d\ne\nf g\n", "alpha=2", "{path}:3: this row", "--set format=adjacency_list"),
        (KARATE, "format=gml", "{path}", "(read with --set format=gml)"),
        (KARATE, "directed=3", "--set directed=3: directed: expected", 'not "3"'),
    ],
)
def test_a_fault_of_a_file_names_it_or_its_setting_and_no_spec(
    run, tmp_path, text, setting, start, end
):
    message = run("links.txt", text, "--set", setting).stderr.strip()
    assert message.startswith("error: " + start.format(path=tmp_path / "links.txt"))
    assert message.endswith(end)
