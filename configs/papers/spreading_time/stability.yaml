# The prevalence among surviving runs on K₅₀ levels off at the stability time.
# Figure 1 of He and Van Mieghem (2018). The paper's size: --set realizations=1e6
graph: {kind: complete, n: 50}
x: 2
initial: {count: 1}
realizations: 20000
measure: {curve: {t_max: 15, dt: 0.1}}
methods: [simulation, exact]
seed: 1
