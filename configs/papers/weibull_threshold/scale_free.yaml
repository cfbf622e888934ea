# Prevalence against τ for seven shapes α on a Barabási–Albert graph.
# Figure 2 of Van Mieghem and van de Bovenkamp (2013); the bundled er_weibull is Figure 1.
# The paper's stopping rule: --set 'measure={steady: {stop: crossing}}'
graph: {kind: barabasi_albert, n: 500, m: 6, start: ring}
alpha: [0.5, 0.75, 1, 1.5, 2, 5, inf]
tau: {from: 0.001, to: 1, points: 37, spacing: log}
measure: {steady: {precision: 0.05}}
methods: [simulation, mean_field]
seed: 1
