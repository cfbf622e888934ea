# Prevalence against τ for seven shapes α on a 22 × 22 grid.
# Figure 3 of Van Mieghem and van de Bovenkamp (2013).
# The paper's stopping rule: --set 'measure={steady: {stop: crossing}}'
graph: {kind: grid, side: 22}
alpha: [0.5, 0.75, 1, 1.5, 2, 5, inf]
tau: {from: 0.05, to: 1.05, points: 21}
measure: {steady: {precision: 0.05}}
methods: [simulation, mean_field]
seed: 1
