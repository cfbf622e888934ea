# The shape α shifts the spreading time on K₅₀, and the tail stays heavy.
# Figure 9 of He and Van Mieghem (2018). The paper's size: --set realizations=5e5
graph: {kind: complete, n: 50}
x: 4
alpha: [0.8, 0.9, 1, 1.2]
realizations: 50000
measure: {spreading_time: {precision: 0.02}}
seed: 1
