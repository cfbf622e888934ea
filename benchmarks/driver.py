"""epirun's side of the benchmark protocol: the kernels, as the measure `curve` calls them."""

import hashlib
import sys
import time

import numpy as np

from benchmarks.protocol import Reply, Request, peak_bytes
from epirun import __version__
from epirun.graphs.links import from_links
from epirun.kernels.choice import process_for
from epirun.kernels.control import Block, Cancel
from epirun.kernels.curves import sum_curves
from epirun.laws import Law
from epirun.spec.epidemic import Epidemic, Initial

SAMPLES = 200


def answer(request: Request) -> Reply:
    epidemic = Epidemic(
        from_links(request.n, *request.read_links().T),
        request.tau,
        request.delta,
        model=request.model,
        infection=Law.of("weibull", alpha=request.alpha),
        attempts=request.attempts,
        initial=Initial(request.initial),
    )
    key = hashlib.sha256(str(request.seed).encode()).digest()
    block = Block(key, range(request.realizations), Cancel())
    end = request.warm_up + request.duration
    times = np.array([end])
    if request.model == "sis":
        midpoints = request.warm_up + request.duration * (np.arange(SAMPLES) + 0.5) / SAMPLES
        times = np.append(midpoints, end)

    started = time.process_time()
    sums = sum_curves(process_for(epidemic, block), block.realizations, times)
    seconds = time.process_time() - started

    nodes = sums["infected"][:-1, 0].mean() if request.model == "sis" else sums["recovered"][0, 0]
    prevalence = float(nodes) / (request.n * request.realizations)
    return Reply(__version__, int(sums["changes"]), seconds, prevalence, peak_bytes())


if __name__ == "__main__":
    print(answer(Request.parse(sys.argv[1:])).line())
