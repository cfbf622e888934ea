# The spreading time on K₅₀ is nearly lognormal, with a heavier tail.
# Figure 4 of He and Van Mieghem (2018), which has 5 × 10⁷ realizations.
graph: {kind: complete, n: 50}
x: [2, 3]
realizations: 500000
measure: spreading_time
methods: [simulation, exact]
seed: 1
