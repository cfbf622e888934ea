# The exact mean time until i nodes of K₅₀ are infected.
# Figure 2 of He and Van Mieghem (2018).
graph: {kind: complete, n: 50}
tau: [0.04, 0.06, 0.08, 0.1]
measure: hitting_time
methods: [exact]
