import io

import numpy as np
import pytest
from scipy import io as matlab
from scipy import sparse

from tests.graphs.formats.graphs import links, notice, weights, written, zipped

PATH = np.array([[0, 2, 0, 0], [2, 0, 3, 0], [0, 3, 0, 0], [0, 0, 0, 0]])

TABLES = {
    "bare": ("0,1,0,0\n1,0,1,0\n0,1,0,0\n0,0,0,0\n", "0123"),
    "floats": ("0.0e+00 0.5 0.0\n0.5 0.0 2.0\n0.0 2.0 0.0\n", "012"),
    "decimal commas": ("0;0,5;0\n0,5;0;2\n0;2;0\n", "012"),
    "size above": ("3\n0 1 0\n1 0 1\n0 1 0\n", "012"),
    "header": ('"a","b","c"\n0,1,0\n1,0,1\n0,1,0\n', "abc"),
    "commented header": ("# a,b,c\n0,1,0\n1,0,1\n0,1,0\n", "abc"),
    "numbered header": ("0,1,2\n0,1,0\n1,0,1\n0,1,0\n", "012"),
    "row names": ("a,0,1,0\nb,1,0,1\nc,0,1,0\n", "abc"),
    "both": (",a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\n", "abc"),
    "both numbered": (",5,6,7\n5,0,1,0\n6,1,0,1\n7,0,1,0\n", "567"),
    "a word in the corner": ("id;5;6;7\n5;0;1;0\n6;1;0;1\n7;0;1;0\n", "567"),
    "no corner": ("a b c\na 0 1 0\nb 1 0 1\nc 0 1 0\n", "abc"),
    "columns in another order": (",c,a,b\na,0,0,1\nb,1,1,0\nc,0,0,1\n", "abc"),
    "names that R changed": ('"","X5","X6","X7"\n"5",0,1,0\n"6",1,0,1\n"7",0,1,0\n', "567"),
    "rows that R numbered": ('"","a","b","c"\n"1",0,1,0\n"2",1,0,1\n"3",0,1,0\n', "abc"),
    "marks on the diagonal": (",a,b,c\na,NA,1,0\nb,1,-,1\nc,0,1,x\n", "abc"),
    "blanks for zeros": (",a,b,c,d\na,,1,,\nb,1,,1,\nc,,1,,\nd,,,,\n", "abcd"),
    "logical": (",a,b,c\na,FALSE,TRUE,FALSE\nb,TRUE,FALSE,TRUE\nc,FALSE,TRUE,FALSE\n", "abc"),
    "title": ("Who likes whom,,,\n,a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\n", "abc"),
    "separators at line ends": ("0,1,0,\n1,0,1,\n0,1,0,\n", "012"),
}


@pytest.mark.parametrize(("text", "labels"), TABLES.values(), ids=TABLES)
def test_a_table_is_recognised_as_a_matrix(read, text, labels):
    graph = read(text)
    assert "".join(graph.labels) == labels
    assert links(graph) == "{0}-{1} {1}-{2}".format(*labels)
    assert "merged" not in notice(graph)


def test_a_row_holds_the_links_that_leave_its_node(read):
    text = ",a,b,c\na,0,2,0\nb,0,0,3\nc,0,0,0\n"
    assert weights(read(text, directed=True, weight=True)) == {("a", "b"): 2, ("b", "c"): 3}
    assert "ignored the directions" in notice(read(text))
    assert "ignored the weights" in notice(read(text))


@pytest.mark.parametrize("text", ["0 1 2\n1 2 3\n2 3 4\n", "0 1 1\n1 2 1\n2 3 1\n"])
def test_a_square_edge_list_is_no_matrix(read, text):
    assert links(read(text)) == "0-1 1-2 2-3"


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("0,1,0,1\n1,0,1,0\n0,1,0,1\n", "3 rows and 4 columns"),
        ("0,1,0,1\n1,0,1\n0,1,0,1\n1,0,1,0\n", "graph.txt:2: this row of the matrix has 3 values"),
        (",a,b,c\na,0,1,0\nb,1,0,-1\nc,0,1,0\n", 'graph.txt:3: the weight "-1" is negative'),
        (",a,b,c\na,0,1,0\nb,1,0,NA\nc,0,1,0\n", 'graph.txt:3: the weight "NA"'),
        (",x,y,z\na,0,1,0\nb,1,0,1\nc,0,1,1\n", "must name the same nodes"),
        ("a,a,b\n0,1,0\n1,0,1\n0,1,0\n", "a name of its own"),
        ("0,0,1,ok\n0,0,1,ok\n1,1,0,ok\n", "looks like a matrix"),
    ],
)
def test_a_broken_matrix_is_not_read_as_something_else(refusal, text, told):
    assert told in refusal(text)


BANNER = "%%MatrixMarket matrix "
MARKET = {
    "symmetric": BANNER + "coordinate real symmetric\n% c\n4 4 2\n2 1 2\n3 2 3.0\n",
    "general": BANNER + "coordinate integer general\n4 4 5\n1 2 2\n2 1 2\n2 3 3\n3 2 3\n4 1 0\n",
    "one percent sign": "%MatrixMarket matrix coordinate real symmetric \n4 4 2\n2 1 2\n3 2 3\n",
    "commented size": BANNER + "coordinate real symmetric\n% 4 4 2\n2 1 2\n3 2 3\n",
    "array": BANNER + "array real general\n4 4\n" + "\n".join(map(str, PATH.ravel())),
    "half an array": BANNER + "array real symmetric\n4 4\n" + "\n".join("0200030000"),
}


@pytest.mark.parametrize("text", MARKET.values(), ids=MARKET)
def test_matrix_market_keeps_weights_and_isolated_nodes(read, text):
    graph = read(text, weight=True)
    assert (graph.n, weights(graph), notice(graph)) == (4, {("1", "2"): 2, ("2", "3"): 3}, "")


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("coordinate pattern general\n2 2 1\n2 1\n", "2>1"),
        ("coordinate pattern symmetric\n2 2 1\n2 1\n", "1>2 2>1"),
        ("array real general\n2 2\n0\n1\n0\n0\n", "2>1"),
    ],
)
def test_matrix_market_directions(read, body, expected):
    assert links(read(BANNER + body, directed=True)) == expected


def test_matrix_market_that_is_cut_short_is_reported(read):
    graph = read(BANNER + "coordinate pattern symmetric\n3 3 2\n2 1\n")
    assert "the header counts 2 links but the file lists 1" in notice(graph)


@pytest.mark.parametrize(
    ("body", "told"),
    [
        ("coordinate pattern general\n2 3 1\n1 2\n", ":2: the matrix is 2 by 3"),
        ("coordinate pattern general\n2 2 1\n1 3\n", ':3: "3" is not a node'),
        ("coordinate pattern general\n2 2 1\n0 1\n", ':3: "0" is not a node'),
        ("coordinate real general\n3 3 3\n1 2 1\n1 3\n2 3 1\n", ":4: this entry has 2 numbers"),
        ("coordinate real general\n2 2 1\n1 2 -1\n", ':3: the weight "-1" is negative'),
        ("coordinate complex general\n2 2 1\n1 2 1 1\n", "complex"),
        ("coordinate real general\n", "the size of the matrix"),
        ("array real general\n2 2\n0\n1\n", "calls for 4 values"),
    ],
)
def test_broken_matrix_market_is_refused(refusal, body, told):
    assert told in refusal(BANNER + body)


def mat(variables, **options):
    return written(lambda file: matlab.savemat(file, variables, **options))


BINARY = {
    "dense.mat": (mat({"adj": PATH, "groups": np.ones((4, 1)), "count": 2}), 1),
    "compressed.mat": (mat({"A": sparse.csc_array(PATH)}, do_compression=True), 1),
    "version4.MAT": (mat({"A": PATH.astype(float)}, format="4"), 1),
    "suite.mat": (mat({"Problem": {"A": sparse.csc_array(PATH), "Zeros": np.eye(4)}}), 1),
    "csr.npz": (written(lambda file: sparse.save_npz(file, sparse.csr_array(PATH))), 0),
    "coo": (written(lambda file: sparse.save_npz(file, sparse.coo_matrix(PATH))), 0),
    "dia": (written(lambda file: sparse.save_npz(file, sparse.dia_matrix(PATH))), 0),
    "dense.npz": (written(lambda file: np.savez(file, a=PATH, x=np.arange(4))), 0),
    "dense.npy": (written(lambda file: np.save(file, PATH)), 0),
}


@pytest.mark.parametrize("name", BINARY)
def test_binary_matrices_keep_weights_and_isolated_nodes(read, name):
    content, first = BINARY[name]
    graph = read(content, name, weight=True)
    assert list(graph.labels) == [str(first + i) for i in range(4)]
    assert np.array_equal(graph.adjacency().toarray(), PATH)


def test_suitesparse_names_its_nodes(read):
    problem = {"A": sparse.csc_array(PATH), "aux": {"nodename": np.array(["a", "bb", "c", "d"])}}
    assert links(read(mat({"Problem": problem}))) == "a-bb bb-c"


def test_part_chooses_among_several_matrices(read, refusal):
    content = mat({"work": PATH, "home": np.ones((3, 3))})
    assert "(part: work) or" in refusal(content)
    assert read(content, part="home").links == 3
    assert 'only "work", "home"' in refusal(content, part="play")


def test_an_npz_with_indices_out_of_range_is_refused(refusal):
    arrays = {"format": "csr", "shape": (2, 2), "data": [1], "indices": [9], "indptr": [0, 1, 1]}
    assert "damaged" in refusal(written(lambda file: np.savez(file, **arrays)))


def test_objects_in_an_npz_are_never_unpickled(refusal, tmp_path):
    class Touch:
        def __reduce__(self):
            return (tmp_path / "touched").touch, ()

    buffer = io.BytesIO()
    np.save(buffer, np.array([Touch()], dtype=object))
    assert "could run code" in refusal(zipped({"a.npy": buffer.getvalue()}))
    assert not (tmp_path / "touched").exists()


@pytest.mark.parametrize(
    ("content", "told"),
    [
        (mat({"A": -PATH}), 'row "1" and column "2" is -2'),
        (mat({"A": np.full((2, 2), np.nan)}), "is nan"),
        (mat({"edges": np.ones((5, 2))}), "no square matrix"),
        (mat({"A": PATH})[:-20], "damaged"),
        (mat({"A": PATH}, do_compression=True)[:-4], "damaged"),
        (b"MATLAB 7.3 MAT-file" + bytes(600), "save -v7"),
    ],
    ids=["negative", "nan", "not square", "cut", "cut and compressed", "HDF5"],
)
def test_a_matlab_file_with_no_adjacency_matrix_is_refused(refusal, content, told):
    assert told in refusal(content)
