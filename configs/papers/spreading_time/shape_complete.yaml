# The metastable prevalence and the mean spreading time against α on K₅₀.
# Figures 13 and 15 of He and Van Mieghem (2018).
graph: {kind: complete, n: 50}
tau: [0.03, 0.05]
alpha: {from: 0.7, to: 1.1, points: 9}
realizations: 5000
measure: {spreading_time: {precision: 0.04}}
seed: 1
