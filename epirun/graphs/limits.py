"""The largest graph that a kind will generate, checked before any work."""

from typing import Annotated

from pydantic import Field

from epirun.errors import OptionError
from epirun.options import Count

NODE_LIMIT = 10**8
LINK_LIMIT = 5 * 10**8
"""Building takes 16 to 24 bytes a link, and the generators count stubs in 32 bits."""


def check_nodes(key: str, nodes: int) -> None:
    if nodes > NODE_LIMIT:
        raise OptionError(key, f"the limit is {NODE_LIMIT:,} nodes; ask for a smaller graph")


def check_links(key: str, links: float) -> None:
    if links > LINK_LIMIT:
        raise OptionError(
            key,
            f"this gives about {links:.3g} links, and the limit is {LINK_LIMIT:,}; "
            "ask for fewer nodes or a lower degree",
        )


def check_degree(key: str, degree: float, n: int) -> None:
    """For a mean degree that is below n, and not too many links."""
    if degree > n - 1:
        raise OptionError(key, f"with {n} nodes a degree is at most {n - 1}; lower it or raise n")
    check_links(key, n * degree / 2)


NodeCount = Annotated[Count, Field(le=NODE_LIMIT)]
