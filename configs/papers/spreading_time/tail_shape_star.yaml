# The shape α shifts the spreading time on a star, and the tail stays heavy.
# Figure 10 of He and Van Mieghem (2018). The paper's size: --set realizations=5e5
graph: {kind: star, n: 50}
x: 5
alpha: [0.5, 1, 1.5, 2]
initial: {nodes: [0]}
realizations: 50000
measure: {spreading_time: {precision: 0.02}}
seed: 1
