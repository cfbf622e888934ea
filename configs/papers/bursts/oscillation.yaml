# The prevalence oscillates for α > 1, and for ever at α = ∞.
# Figure 1 of Liu and Van Mieghem (2018). The paper's size: --set realizations=1e5
graph: {kind: erdos_renyi, n: 50, p: 0.15, connected: true}
alpha: [0.5, 1, 2, 5, 10, inf]
tau: 1
initial: all
realizations: 5000
measure: {curve: {t_max: 10, dt: 0.02}}
methods: [simulation, mean_field]
seed: 1
