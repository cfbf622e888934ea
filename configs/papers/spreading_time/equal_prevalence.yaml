# The τ that gives one prevalence on K₅₀ has a logarithm that is linear in 1/α.
# Figure 14 of He and Van Mieghem (2018). The mean field sets τ, and the simulation checks it.
graph: {kind: complete, n: 50}
target_prevalence: [0.5, 0.7]
alpha: [0.5, 0.6, 0.75, 1, 1.25, 1.5]
measure: steady
methods: [simulation, mean_field]
seed: 1
