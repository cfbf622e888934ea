# Prevalence on a ring in discrete time, for δ = 0.8 and 1: it rises well after the mean field's.
# Figure 2d of Givan, Schwartz, Cygelberg and Stone (2011).
# For the paper's size: --set graph.n=15000 --set measure.steady.t_max=50000 --set realizations=100
graph: {kind: ring, n: 1000}
time: discrete
delta: [0.8, 1]
x: {from: 0.9, to: 1.7, points: 33}
measure: {steady: {t_max: 10000}}
methods: [simulation, mean_field]
seed: 1
