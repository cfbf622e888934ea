# The mean spreading time from the hub of a star has a maximum in τ.
# Figure 12 of He and Van Mieghem (2018); the bundled spreading_maximum is Figure 11.
graph: {kind: star, n: 50}
x: [1, 1.5, 2, 2.5, 3, 4, 5, 7, 10]
initial: {nodes: [0]}
realizations: 20000
measure: {spreading_time: {precision: 0.02}}
seed: 1
