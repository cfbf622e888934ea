"""The graph that a file holds."""

from dataclasses import replace

import numpy as np

from epirun.graphs.graph import Graph
from epirun.graphs.links import from_links
from epirun.graphs.recipe import Recipe
from epirun.options import File, Flag


class GraphFile(Recipe):
    """A network read from a file."""

    file: File
    """The path, relative to the spec."""
    format: str | None = None
    """The format, where the content leaves a doubt."""
    directed: Flag = False
    """Whether a link transmits from its source to its target only."""
    weight: Flag | str = False
    """The column or attribute that scales a link's rate; `true` for a third column."""
    largest_component: Flag = False
    """Whether to keep the largest connected component only."""
    columns: tuple[int | str, int | str] | None = None
    """The two columns that hold a link's ends, by name or by number from 1."""

    def build(self, rng: np.random.Generator) -> Graph:
        from epirun.graphs.formats.columns import read_rows

        nodes: dict[str, int] = {}
        rows = read_rows(self.file)
        ends = np.array([[nodes.setdefault(end, len(nodes)) for end in row[:2]] for row in rows])
        graph = from_links(len(nodes), ends[:, 0], ends[:, 1], directed=self.directed)
        return replace(graph, labels=list(nodes), notes=("read as an edge list",))
