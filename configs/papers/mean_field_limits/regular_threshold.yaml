# The threshold of a random regular graph in discrete time: sweep, then `epirun threshold` the run.
# Figure 1b of Givan, Schwartz, Cygelberg and Stone (2011), on a graph of the paper's size.
# A search would spend far longer, on points at which much of the graph is infected.
# For the paper's length: --set measure.steady.t_max=50000 --set realizations=100
graph: {kind: random_regular, n: 100000, k: 6}
time: discrete
x: {from: 1.013, to: 1.02, points: 8}
initial: {fraction: 0.01}
realizations: 16
measure: {steady: {t_max: 6000}}
methods: [simulation, mean_field]
seed: 1
