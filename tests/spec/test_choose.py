import networkx as nx
import pytest
import scipy.sparse

from epirun.errors import InputError
from epirun.spec.load import load_spec

ER = "kind: er, n: 50, p: 0.2"


def digests(spec):
    return {choice.name: choice.build().digest for choice in spec.graphs}


def test_lists_sweep_parameters_and_name_the_graphs(load):
    spec = load("graph: {p: [0.1, 0.2], kind: ER, n: [10, 2e1], instances: 2}")
    assert len(spec.graphs) == 8
    last = spec.graphs[-1]
    assert last.name == "erdos_renyi(n=20, p=0.2, instance=1)"
    assert last.swept == {"p": 0.2, "instance": 1}
    assert {choice.family for choice in spec.graphs} == {"erdos_renyi(p=0.1)", "erdos_renyi(p=0.2)"}


def test_lattices_of_several_sizes_are_one_family(load):
    spec = load("graph: [{kind: lattice, side: [3, 4], periodic: true}, {kind: grid, side: 3}]")
    assert [choice.family for choice in spec.graphs] == ["grid(periodic=true)"] * 2 + ["grid"]


def test_a_list_parameter_is_not_swept(load):
    (choice,) = load("graph: {kind: configuration, degrees: [2, 2, 2, 2]}").graphs
    assert choice.build().n == 4


def test_a_random_graph_does_not_depend_on_its_neighbours_or_spelling(load):
    alone = digests(load(f"graph: {{{ER}}}"))
    among = digests(
        load("graph: [{kind: ba, n: 9, m: 2}, {P: 2e-1, kind: er, n: [9, 50], connected: no}]")
    )
    assert alone.items() <= among.items()


def test_seed_and_instance_choose_the_graph(load):
    def drawn(text):
        return list(digests(load(text)).values())

    first, second = drawn(f"seed: 3\ngraph: {{{ER}, instances: 2}}")
    assert drawn(f"seed: 4\ngraph: {{{ER}, seed: 3}}") == [first]
    assert len({first, second, *drawn(f"seed: 4\ngraph: {{{ER}}}")}) == 3


def test_the_content_of_a_random_graph_is_pinned(load):
    """The graph's random stream derives from it, so a change redraws every stored graph."""
    content = load(f"graph: {{{ER}}}").graphs[0].content
    assert content == {"kind": "erdos_renyi", "n": 50, "p": 0.2, "seed": 0, "instance": 0}


def test_files_keep_their_names_until_these_clash(load):
    spec = load("graph: [Net.TXT, a/x.txt, b/x.txt, y.txt, {file: y.txt, weight: W}]")
    names = ["Net.TXT", "a/x.txt", "b/x.txt", "y.txt", "y.txt(weight=W)"]
    assert [choice.name for choice in spec.graphs] == names


def test_a_symbolic_link_keeps_its_name(load, tmp_path):
    (tmp_path / "4f2a").touch()
    (tmp_path / "net.gml").symlink_to("4f2a")
    assert load("graph: net.gml").graphs[0].name == "net.gml"


def test_a_file_is_read_only_when_the_graph_is_built(load):
    (choice,) = load("seed: 1\ngraph: absent.txt").graphs
    with pytest.raises(InputError, match=r"^er\.yaml:2: graph\.file: .*absent\.txt"):
        choice.build()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{kind: erdos_reny}", 'unknown kind "erdos_reny"; did you mean "erdos_renyi"?'),
        ("{knd: ring}", 'unknown key "knd" in graph; did you mean "kind"?'),
        ("{n: 5}", "graph: give a file or a kind"),
        ("complete", "graph: there is no such file; for the kind, write {kind: complete"),
        ("{kind: ring}", 'graph: the key "n" is missing'),
        ("{kind: ring, n: 5, p: 1}", 'unknown key "p" in graph'),
        ("{kind: ring, n: [5, 5.5]}", "graph.n.1: must be a whole number"),
        ("{kind: er, n: 5, p: [0.5, 2]}", "graph.p: must be at most 1"),
        ("{kind: er, n: 5, p: [0.5, null]}", "graph.p.1:"),
        ("{kind: er, n: 5, p: 1, connected: [true]}", "graph.connected: expected true or false"),
        ("{kind: er, n: 5, p: 1, instances: 1e9}", "graph: asks for 1,000,000,000 graphs"),
        ("[a.txt, ./a.txt]", "graph.1: the graph a.txt comes twice"),
        ("[]", "graph: the list is empty"),
        ("[[0, 1]]", "graph.0: expected a file's path"),
    ],
)
def test_a_bad_graph_is_refused(fault, text, message):
    assert fault(f"graph: {text}").startswith(f"er.yaml:1: {message}")


def test_graphs_may_be_given_in_memory():
    weighted = nx.DiGraph([("a", "b", {"W": 2.0})])
    matrix = scipy.sparse.dok_array(nx.to_numpy_array(nx.path_graph(4)))
    graphs = [
        nx.path_graph(4),
        nx.star_graph(3),
        {"object": weighted, "directed": True, "weight": "W"},
    ]
    path, star, arc = load_spec({"graph": graphs}).graphs
    assert path.name != star.name
    assert load_spec({"graph": matrix}).graphs[0].build().digest == path.build().digest
    assert (arc.build().directed, arc.build().weights.tolist()) == (True, [2.0])


def test_the_content_of_a_graph_in_memory_covers_its_attributes():
    network = nx.path_graph(3)
    before = load_spec({"graph": network}).graphs[0].content
    network.nodes[0]["rate"] = 2
    assert load_spec({"graph": network}).graphs[0].content != before


def test_a_graph_given_in_memory_must_be_supplied_again():
    spec = load_spec({"graph": [nx.path_graph(4), nx.star_graph(3)]})
    built = {choice.name: choice.build() for choice in spec.graphs}
    assert digests(load_spec(spec.resolved(), graphs=built)) == digests(spec)
    with pytest.raises(InputError, match="was given in memory"):
        load_spec(spec.resolved(), graphs=dict.fromkeys(built, spec.graphs[0].build()))


@pytest.mark.parametrize("key", ["seed", "instances"])
def test_only_a_networkx_generator_that_draws_takes_a_seed_or_instances(key):
    graph = {"kind": "networkx", "generator": "path_graph", "args": {"n": 5}, key: 2}
    with pytest.raises(InputError, match=f"graph.{key}: has no effect"):
        load_spec({"graph": graph})
    assert load_spec({"graph": graph | {"generator": "random_labeled_tree"}}).graphs
