# From the hub of a star the mean spreading time grows as ln N.
# Figure 18 of He and Van Mieghem (2018).
graph: {kind: star, n: [25, 50, 100, 200, 400]}
target_prevalence: [0.5, 0.7]
initial: {nodes: [0]}
realizations: 50000
measure: {spreading_time: {precision: 0.04}}
seed: 1
