# The threshold of an Erdős–Rényi graph in discrete time: sweep, then `epirun threshold` the run.
# Figure 1a of Givan, Schwartz, Cygelberg and Stone (2011), on a graph of the paper's size.
# A search would spend far longer, on points at which much of the graph is infected.
# For the paper's length: --set measure.steady.t_max=50000 --set realizations=100
graph: {kind: erdos_renyi, n: 50000, mean_degree: 4}
time: discrete
tau: {from: 0.1962, to: 0.1989, points: 10}
initial: {fraction: 0.01}
realizations: 16
measure: {steady: {t_max: 6000}}
methods: [simulation, mean_field]
seed: 1
