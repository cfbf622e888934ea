# The density of the infection times that curing does not cut off.
# Figure 4 of Van Mieghem and van de Bovenkamp (2013). The density does not depend on the graph.
# The paper's 7.5 × 10⁶ times: --set realizations=29
graph: {kind: ring, n: 100}
alpha: [0.5, 0.75, 1, 1.5, 2]
tau: 1
measure: {attempt_time: {t_max: 5, bins: 100}}
methods: [simulation, exact]
seed: 1
