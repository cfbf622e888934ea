# Weibull SIS on an Erdős–Rényi graph: the threshold rises a hundredfold with the shape α.
# Figure 1 of Van Mieghem and van de Bovenkamp (2013). About half a minute on two cores.
graph: {kind: erdos_renyi, n: 500, p_over_pc: 2}
alpha: [0.5, 0.75, 1, 1.5, 2, 5, inf]
tau: {from: 0.002, to: 1, points: 100, spacing: log}
realizations: 2
measure: steady
methods: [simulation, mean_field]
seed: 1
