# Nodes i and i + 1 are far from independent on a ring, and independent on a random graph.
# Figure 5 of Givan, Schwartz, Cygelberg and Stone (2011), averaged over i.
# For the paper's size: --set realizations=5000 --set 'measure.correlation={pairs: [[1, 2]], t_max: 2000}'
graph:
  - {kind: ring, n: 5000, k: 6}
  - {kind: random_regular, n: 5000, k: 6}
time: discrete
tau: 0.21
realizations: 128
measure: {correlation: {offset: 1, t_max: 2000}}
seed: 1
