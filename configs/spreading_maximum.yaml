# A stronger virus is not always faster: the mean spreading time has a maximum in τ.
# Figure 11 of He and Van Mieghem (2018).
graph: {kind: complete, n: 50}
x: [1, 1.1, 1.2, 1.3, 1.4, 1.5, 1.6, 1.8, 2, 2.5, 3, 4]
realizations: 20000
measure: {spreading_time: {precision: 0.02}}
seed: 1
