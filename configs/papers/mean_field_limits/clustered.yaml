# Prevalence on a ring of degree 6 in discrete time: it rises near x = 1.24, not at 1.
# Figure 3b of Givan, Schwartz, Cygelberg and Stone (2011).
# For the paper's size: --set graph.n=15000 --set measure.steady.t_max=50000 --set realizations=100
graph: {kind: ring, n: 1000, k: 6}
time: discrete
x: {from: 0.9, to: 1.6, points: 29}
measure: {steady: {t_max: 5000}}
methods: [simulation, mean_field]
seed: 1
