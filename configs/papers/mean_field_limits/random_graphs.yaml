# Prevalence on random graphs in discrete time, where the mean field is nearly right.
# Figure 1 of Givan, Schwartz, Cygelberg and Stone (2011).
# For the paper's size: --set graph.0.n=50000 --set graph.1.n=100000 --set measure.steady.t_max=50000 --set realizations=100
graph:
  - {kind: erdos_renyi, n: 5000, mean_degree: 4}
  - {kind: random_regular, n: 5000, k: 6}
time: discrete
x: {from: 0.8, to: 1.5, points: 15}
initial: {fraction: 0.01}
measure: {steady: {t_max: 1000}}
methods: [simulation, mean_field]
seed: 1
