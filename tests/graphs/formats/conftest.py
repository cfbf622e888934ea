import pytest

from epirun.errors import InputError
from tests.graphs.formats.graphs import build


@pytest.fixture
def read(tmp_path):
    """Reads text or bytes as a graph file."""

    def read(content, name="graph.txt", **settings):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return build(path, **settings)

    return read


@pytest.fixture
def refusal(read, tmp_path):
    """The message that a graph file is refused with, without the folder."""

    def refusal(content, name="graph.txt", **settings):
        with pytest.raises(InputError) as caught:
            read(content, name, **settings)
        return str(caught.value).replace(f"{tmp_path.resolve()}/", "")

    return refusal
