# At a fixed metastable prevalence, the mean spreading time grows as ln N.
# Figure 16 of He and Van Mieghem (2018).
graph: {kind: complete, n: [100, 160, 250, 400, 630]}
target_prevalence: [0.5, 0.7]
realizations: 10000
measure: {spreading_time: {precision: 0.02}}
seed: 1
