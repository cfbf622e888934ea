"""GML, GraphML and GEXF."""

import numpy as np
import pytest

from tests.graphs.formats.graphs import links, notice, weights

GML = """Creator "me [and you]"
graph
[
  # a comment
  directed 1
  node [ id 0 label "Zo&#235;" age 30 graphics [ x 1 id 9 ] ]
  node [ id 1 label "A &amp; B" age 4.5 ]
  node [ id 2 label "c" ]
  edge [ source 0 target 1 value 2 ]
  edge [ source 0 target 1 value 2 ]
]
"""
GRAPHML = """<graphml{}>
<key id="d0" for="node" attr.name="age"/>
<key id="d1" for="edge" attr.name="weight"><default>2</default></key>
<graph edgedefault="directed">
<edge source="Zoë" target="A &amp; B"/>
<node id="Zoë"><data key="d0">30</data></node>
<node id="A &amp; B"><data key="d0"> 4.5 </data></node>
<node id="c"/>
</graph></graphml>
"""
GEXF = """<?xml version="1.0" encoding="UTF-8"?>
<gexf xmlns="{}"><graph defaultedgetype="directed">
<attributes class="node"><attribute id="0" title="age" type="float"/></attributes>
<nodes count="3">
<node id="0.0" label="Zoë"><attvalues><attvalue for="0" value="30"/></attvalues><viz:size/></node>
<node id="1.0" label="A &amp; B"><attvalues><attvalue for="0" value="4.5"/></attvalues></node>
<node id="2.0" label="c"/>
</nodes>
<edges count="1"><edge source="0.0" target="1.0" weight="2.0"/></edges>
</graph></gexf>
"""
DOCUMENTS = {
    "GML": GML,
    "GML on one line": " ".join(GML.replace("# a comment", "").split()),
    "GraphML": GRAPHML.format(' xmlns="http://graphml.graphdrawing.org/xmlns"'),
    "GraphML with no namespace": GRAPHML.format(""),
    "GraphML in Latin-2": (
        '<?xml version="1.0" encoding="ISO-8859-2"?>' + GRAPHML.format("")
    ).encode("latin2"),
    "GEXF 1.1": GEXF.format("http://www.gexf.net/1.1draft"),
    "GEXF 1.2 after a blank line": "\n" + GEXF.format("http://www.gexf.net/1.2draft"),
    "GEXF 1.3 saved as UTF-16": GEXF.format("http://gexf.net/1.3").encode("utf-16"),
}


@pytest.mark.parametrize("content", DOCUMENTS.values(), ids=DOCUMENTS)
def test_labels_attributes_weights_and_isolated_nodes_are_kept(read, content):
    graph = read(content, weight=True, directed=True)
    assert graph.labels == ["Zoë", "A & B", "c"]
    assert weights(graph) == {("Zoë", "A & B"): 2}
    assert list(graph.attributes) == ["age"]
    np.testing.assert_array_equal(graph.attributes["age"], [30, 4.5, np.nan])


@pytest.mark.parametrize("content", DOCUMENTS.values(), ids=DOCUMENTS)
def test_ignored_directions_and_weights_are_told(read, content):
    graph = read(content)
    assert "ignored the directions" in notice(graph)
    assert "ignored the weights" in notice(graph)


@pytest.mark.parametrize(
    ("nodes", "expected"),
    [
        ("node [ id 5 ] node [ id 6 ]", "5-6"),
        ('node [ id 5 label "a" ] node [ id 6 label "a" ]', "5-6"),
        ('node [ id 5 label "a" ] node [ id 6 ]', "6-a"),
        ('node [ id 5 label "007" ]', "007-6"),
    ],
)
def test_ids_stand_in_for_labels_that_are_missing_or_shared(read, nodes, expected):
    assert links(read(f"graph [ {nodes} edge [ source 5 target 6 ] ]")) == expected


def test_a_node_that_only_a_link_names_is_told(read):
    graph = read('<graphml><graph><node id="a"/><edge source="a" target="b"/></graph></graphml>')
    assert 'added 1 node that links name but the list of nodes lacks, such as "b"' in notice(graph)


def test_numbered_graphml_nodes_take_their_names(read):
    text = """<graphml><key id="v" for="node" attr.name="name"/><graph>
        <node id="n0"><data key="v">igraph</data></node><node id="n1"><data key="v">b</data></node>
        <edge source="n0" target="n1"/></graph></graphml>"""
    assert links(read(text)) == "b-igraph"


def test_each_link_may_say_whether_it_is_directed(read):
    graphml = """<graphml><graph edgedefault="undirected"><edge source="a" target="b"/>
        <edge source="b" target="c" directed="true"/></graph></graphml>"""
    gexf = """<gexf><graph><edges><edge source="a" target="b"/>
        <edge source="b" target="c" type="directed"/></edges></graph></gexf>"""
    assert links(read(graphml, directed=True)) == links(read(gexf, directed=True)) == "a>b b>a b>c"


def test_a_gexf_link_with_no_weight_weighs_one(read):
    text = GEXF.format("").replace("</edges>", '<edge source="1.0" target="2.0"/></edges>')
    graph = read(text, weight=True)
    assert weights(graph) == {("A & B", "Zoë"): 2, ("A & B", "c"): 1}
    assert "the header counts 1 link but the file lists 2" in notice(graph)


def test_part_chooses_among_several_graphs(read, refusal):
    text = "graph [ node [ id 1 ] ]\ngraph [ node [ id 1 ] node [ id 2 ] ]"
    assert "(part: 2)" in refusal(text)
    assert read(text, part=2).n == 2


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("graph [\nnode [ id 1 ]\nnode [ id 1 ]\n]", ':3: a second node has the id "1"'),
        ("graph [\nnode [ id 1 ]\nedge [ source 1 ]\n]", ":3: this link has no target"),
        ("graph [\nnode [ id 1 ]\nedge [ source 1", ':3: the "edge" that opens here is not closed'),
        ("graph [\nnode [ id 1 2 ]\n]", ':2: expected a key and a value, not "2"'),
        ("graph [\nedge [ source 1 target 2 weight -1 ] ]", ':2: the weight "-1" is negative'),
        ("graph [ edge [ source 1 target 2 km 1 ] ]", 'the links have no "weight"; they have "km"'),
        ("graph [" + " a [" * 200, "nested more than 100 deep"),
        ("<graphml>" + "<a>" * 200, "nested more than 100 deep"),
        ("<graphml>\n<graph>\n<node id='a'>\n</graph>", ":4: this is not well-formed XML"),
        ("<graphml><graph>\n<hyperedge/></graph></graphml>", ":2: a hyperedge"),
        ("<gexf>\n<node id='a'/></gexf>", ":2: this is outside any <graph>"),
        ("<gexf></gexf>", "no graph"),
    ],
)
def test_a_broken_document_is_refused_with_its_line(refusal, text, told):
    assert told in refusal(text, weight=True)


@pytest.mark.parametrize(
    "doctype",
    [
        '[<!ENTITY e SYSTEM "{secret}">]',
        '[<!ENTITY a "xxxx"><!ENTITY e "&a;&a;&a;&a;">]',
        'SYSTEM "{definitions}"',
    ],
)
def test_xml_entities_are_neither_fetched_nor_expanded(refusal, tmp_path, doctype):
    secret, definitions = tmp_path / "secret.txt", tmp_path / "entities.dtd"
    secret.write_text("hush")
    definitions.write_text('<!ENTITY e "hush">')
    doctype = doctype.format(secret=secret.as_uri(), definitions=definitions.as_uri())
    body = '<graph><node id="n0"><data key="label">&e;</data></node></graph>'
    message = refusal(f"<!DOCTYPE graphml {doctype}>\n<graphml>{body}</graphml>")
    assert "XML entities are refused" in message
