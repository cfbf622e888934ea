"""What a spec says to get one graph."""

from abc import abstractmethod
from typing import ClassVar

import numpy as np

from epirun.graphs.graph import Graph
from epirun.options import Options


class Recipe(Options):
    """One graph kind. Its fields are the kind's parameters, each with a single value."""

    random: ClassVar[bool] = False
    """Whether the kind takes `seed` and `instances`."""

    @property
    def draws(self) -> bool:
        """Whether these matter with these parameters."""
        return self.random

    @abstractmethod
    def build(self, rng: np.random.Generator) -> Graph:
        """Raises `OptionError` or `InputError` where no such graph can be had."""
