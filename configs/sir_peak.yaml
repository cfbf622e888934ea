# SIR on seven nodes with unequal rates: the exact, simulated and mean-field curves and their peaks.
# After Van Mieghem and Achterberg (2023). With τ = δ = 1, a link's weight is its infection rate
# and a node's factor is its curing rate.
graph:
  kind: links
  links:
    - [0, 1, 0.85]
    - [0, 2, 0.6]
    - [0, 3, 0.75]
    - [1, 2, 0.3]
    - [1, 4, 0.8]
    - [2, 5, 0.55]
    - [3, 4, 0.2]
    - [3, 6, 0.7]
    - [4, 5, 0.45]
    - [5, 6, 0.05]
model: sir
tau: 1
curing:
  rates: {0: 0.2, 1: 0.5, 2: 0.1, 3: 0.35, 4: 0.9, 5: 0.25, 6: 0.6}
initial: {nodes: [0]}
realizations: 20000
measure:
  curve: {t_max: 12}
  peak: {t_max: 12}
methods: [simulation, mean_field, exact]
seed: 1
