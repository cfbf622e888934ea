"""What a file lists, and the graph that it comes to."""

from dataclasses import dataclass, replace

import numpy as np

from epirun.arrays import Floats, Mask
from epirun.graphs.convert import simple_graph
from epirun.graphs.formats.names import NodeSet
from epirun.graphs.formats.rows import Integers
from epirun.graphs.formats.source import Source, counted, setting
from epirun.graphs.graph import Graph
from epirun.graphs.links import from_links


@dataclass(frozen=True)
class Listing:
    title: str
    """The format, as it follows "read as"."""
    nodes: NodeSet
    sources: Integers
    targets: Integers
    weights: Floats | None = None
    """Only if the user asked for them."""
    mutual: bool | Mask | None = None
    """Whether each link runs both ways; None if the file does not say."""
    stated_nodes: int | None = None
    stated_links: int | None = None


def assemble(source: Source, listing: Listing) -> Graph:
    """The graph, with a note of how it was read and, if need be, one of what was lost."""
    n, directed = len(listing.nodes.labels), source.settings.directed
    if n == 0:
        raise source.error("there are no nodes in it")
    links = _both_ways(source, listing) if directed else listing
    graph = simple_graph(n, links.sources, links.targets, links.weights, directed=directed)
    remarks = [
        *_count_remarks(listing, graph),
        *_direction_remarks(listing, graph),
        *graph.notes,
        *_weight_remarks(links, graph),
        *dict.fromkeys(source.remarks),
    ]
    details = f" ({', '.join(dict.fromkeys(source.details))})" if source.details else ""
    how = f"read as {listing.title}{details}"
    notes = (how, "; ".join(remarks)) if remarks else (how,)
    nodes = listing.nodes
    return replace(graph, labels=nodes.labels, attributes=nodes.attributes, notes=notes)


def ignore_weights(source: Source, values: Floats, key: str = "true") -> None:
    """Tells of weights that the user did not ask for, unless they would change nothing."""
    if (values == 1).all():
        return
    remark = f"ignored the weights, which {setting('weight', key)} uses"
    if odd := np.count_nonzero(~(values > 0)):
        remark += f", so kept {counted(odd, 'link')} whose weight is 0, negative or missing"
    source.remarks.append(remark)


def miscount(stated: int, found: int, noun: str) -> str:
    return f"the header counts {counted(stated, noun)} but the file lists {found:,}"


def wants_values(source: Source, present: bool = True) -> bool:
    """Whether to use the weights of a format whose links have one value, with no name."""
    weight = source.settings.weight
    if weight and not present:
        raise source.error("weight: the links in this file have no values; leave the key out")
    if str(weight).lower() not in ("true", "false", "weight", "value"):
        raise source.error(f"the values have no name here; use {setting('weight', 'true')}")
    return bool(weight)


def _both_ways(source: Source, listing: Listing) -> Listing:
    sources, targets, weights = listing.sources, listing.targets, listing.weights
    if listing.mutual is None or not (back := listing.mutual & (sources != targets)).any():
        return listing
    source.remarks.append(f"took {counted(back.sum(), 'undirected link')} to run both ways")
    return replace(
        listing,
        sources=np.concatenate((sources, targets[back])),
        targets=np.concatenate((targets, sources[back])),
        weights=None if weights is None else np.concatenate((weights, weights[back])),
    )


def _count_remarks(listing: Listing, graph: Graph) -> list[str]:
    remarks = []
    if listing.stated_nodes is not None and listing.stated_nodes != graph.n:
        remarks.append(miscount(listing.stated_nodes, graph.n, "node"))
    listed = len(listing.sources)
    if listing.stated_links is not None and listing.stated_links not in (listed, graph.links):
        remarks.append(miscount(listing.stated_links, listed, "link"))
    return remarks


def _direction_remarks(listing: Listing, graph: Graph) -> list[str]:
    """Direction is lost if the file has one-way links, and says so or also has two-way ones."""
    if graph.directed or (listing.mutual is not None and np.all(listing.mutual)):
        return []
    arcs = graph.links
    if len(listing.sources) > graph.links:
        live = slice(None) if listing.weights is None else listing.weights > 0
        ends = listing.sources[live], listing.targets[live]
        arcs = from_links(graph.n, *ends, directed=True).links
    if arcs == 2 * graph.links or (listing.mutual is None and arcs == graph.links):
        return []
    return [f"ignored the directions, which {setting('directed', 'true')} keeps"]


def _weight_remarks(links: Listing, graph: Graph) -> list[str]:
    if links.weights is None or len(links.weights) == graph.links:
        return []
    backwards = np.flatnonzero(links.weights)[::-1]
    columns = links.sources[backwards], links.targets[backwards], links.weights[backwards]
    last = from_links(graph.n, *columns, directed=graph.directed)
    clashes = np.count_nonzero(last.weights != graph.weights) // (1 if graph.directed else 2)
    return [f"dropped a second, different weight of {counted(clashes, 'link')}"] if clashes else []
