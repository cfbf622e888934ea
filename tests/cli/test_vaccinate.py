import json
from pathlib import Path

import networkx as nx
import pytest
import yaml

import epirun
from tests.runner.toys import cli, tables
from tests.support import errors_apart

KARATE = {"kind": "networkx", "generator": "karate_club_graph"}
KITE = {"kind": "networkx", "generator": "krackhardt_kite_graph"}


@pytest.fixture(autouse=True)
def _own_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


def spec_file(**keys):
    Path("club.yaml").write_text(yaml.safe_dump({"graph": KARATE} | keys))
    return "club.yaml"


def vaccinate(*words):
    done = cli("vaccinate", *words, "--no-plot", "--workers", "1")
    assert done.exit_code == 0, done.stderr
    return done


def ranked(*words):
    rows = map(json.loads, vaccinate(*words, "--format", "json").stdout.splitlines())
    found = {}
    for row in rows:
        found.setdefault(row["strategy"], []).append(row)
    return found


def outcomes(run="results/club"):
    return epirun.open_run(run).table("vaccination").set_index(["method", "strategy"])


def test_a_graph_file_gives_the_known_falls_by_label_and_writes_nothing():
    club = nx.relabel_nodes(nx.karate_club_graph(), lambda node: f"m{node}")
    nx.write_edgelist(club, "club.txt", data=False)
    found = ranked("club.txt", "--budget", "2")

    assert [row["node"] for row in found["alone"][:3]] == ["m33", "m2", "m0"]
    falls = [row["fall"] for row in found["alone"][:3]]
    assert falls == pytest.approx([0.637663, 0.633969, 0.568485], abs=1e-6)
    assert [row["node"] for row in found["degree"]] == ["m33", "m0"]
    for name in ("spectral", "degree", "random"):
        rest = club.subgraph(set(club) - {row["node"] for row in found[name]})
        radius = nx.adjacency_spectrum(rest, weight=None).real.max()
        assert found[name][-1]["lambda1_left"] == pytest.approx(radius)
    assert "0.633969" in vaccinate("club.txt").stdout
    assert not Path("results").exists()


def test_a_run_holds_the_rankings_that_are_printed_without_one():
    spec = spec_file(vaccinate={"budget": 3})
    assert ranked(spec) == ranked(spec, "--set", "x=3", "--set", "methods=mean_field")
    assert ranked(spec)["random"] != ranked(spec, "--set", "seed=1")["random"]


def test_immune_nodes_are_not_chosen_again():
    found = ranked(spec_file(graph=KITE, immune={"nodes": [3, 5]}), "--budget", "7")
    assert {row["node"] for rows in found.values() for row in rows}.isdisjoint({"3", "5"})

    refused = cli("vaccinate", "club.yaml", "--budget", "8")
    assert refused.exit_code == 2
    assert "8 nodes that are not immune" in refused.stderr
    assert refused.stderr.startswith("error: --budget 8: ")


def test_each_choice_has_the_prevalence_of_a_sweep_with_those_nodes_immune():
    vaccinate(spec_file(x=4, methods=["simulation", "mean_field"]), "--budget", "2")
    table = outcomes()
    tau = table["tau"].iloc[0]
    spec = {"graph": KARATE, "tau": float(tau), "immune": {"nodes": [33, 0]}}
    swept = epirun.sweep(spec, "immune", workers=1, plot=False).table("steady")

    assert table["tau"].tolist() == pytest.approx([4 / 6.725697727632] * 8)
    assert table.loc[("simulation", "degree"), "prevalence"] == swept["prevalence"].item()
    for method in ("simulation", "mean_field"):
        assert table.loc[method, "prevalence"].idxmax() == "none"


@pytest.mark.parametrize(
    ("keys", "column"),
    [
        ({"model": "sir", "initial": {"count": 2}}, "final_size"),
        ({"time": "discrete", "delta": 0.5, "immune": {"nodes": [9]}}, "prevalence"),
    ],
)
def test_simulated_choices_agree_with_the_exact_chain(keys, column):
    graph = KITE if "immune" in keys else {"kind": "networkx", "generator": "house_x_graph"}
    vaccinate(spec_file(graph=graph, tau=1, methods=["simulation", "exact"], **keys))
    table = outcomes()
    found = table.loc["simulation", column], table.loc["simulation", f"{column}_se"]

    assert errors_apart(*found, table.loc["exact", column]) < 4
    assert errors_apart(*found, table.loc[("exact", "none"), column]) > 4


def test_a_choice_that_removes_the_first_case_has_no_row():
    done = vaccinate(spec_file(model="sir", tau=[1, 2], initial={"nodes": [33]}))
    assert "removes every node of initial" in done.stderr
    assert set(outcomes().loc["simulation"].index) == {"none", "random"}


def test_shards_and_a_merge_give_the_tables_of_one_run():
    spec = spec_file(tau=[0.5, 1], measure={"steady": {"t_max": 50}})
    assert "Is the spectral choice the best?" in vaccinate(spec, "--budget", "3").stdout
    vaccinate(spec, "--budget", "3", "--out", "split", "--shard", "0/2")
    assert "Shards to run again, of 2: 1" in cli("status", "split").stdout
    vaccinate(spec, "--budget", "3", "--out", "split", "--shard", "1/2")

    assert cli("merge", "split").exit_code == 0
    assert tables("split") == tables("results/club")
    assert {path.stem for path in Path("split/figures").glob("*.png")} == {"ranking", "vaccination"}
    assert "vaccinate.budget: was 3, is now 4" in cli("vaccinate", spec, "--budget", "4").stderr
