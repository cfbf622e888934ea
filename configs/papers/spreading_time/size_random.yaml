# On Erdős–Rényi graphs the mean spreading time grows as ln N.
# Figure 17 of He and Van Mieghem (2018); the bundled spreading_size is Figure 16.
# Runs start at a random node, where the paper takes one of the mean degree.
graph: {kind: erdos_renyi, n: [100, 200, 400, 800], p_over_pc: 2, connected: true}
target_prevalence: [0.5, 0.7]
realizations: 4000
measure: {spreading_time: {precision: 0.04}}
seed: 1
