# The metastable prevalence and the mean spreading time against α on a star.
# Figures 13 and 15 of He and Van Mieghem (2018).
graph: {kind: star, n: 50}
tau: [0.4, 1]
alpha: [0.5, 0.75, 1, 1.25, 1.5, 2, 2.5, 3]
initial: {nodes: [0]}
realizations: 5000
measure: {spreading_time: {precision: 0.04}}
seed: 1
