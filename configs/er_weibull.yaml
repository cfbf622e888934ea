# Weibull SIS on an Erdős–Rényi graph: the threshold rises eightyfold with the shape α.
# Figure 1 of Van Mieghem and van de Bovenkamp (2013). Under a minute on two cores.
graph: {kind: erdos_renyi, n: 500, p_over_pc: 2}
alpha: [0.5, 0.75, 1, 1.5, 2, inf]
tau:  # closer together where the susceptibility peaks are narrower
  - {from: 0.002, to: 0.02, points: 21, spacing: log}
  - {from: 0.02, to: 0.15, points: 36, spacing: log}
  - {from: 0.15, to: 0.48, points: 34, spacing: log}
  - {from: 0.48, to: 1, points: 6, spacing: log}
measure: {steady: {precision: 0.03}}
realizations: 4
methods: [simulation, mean_field]
seed: 1
