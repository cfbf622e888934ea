# The heavy tail of the spreading time on a star; the bundled spreading_time has K₅₀.
# Figure 5 of He and Van Mieghem (2018). The paper's size: --set realizations=1e7
graph: {kind: star, n: 50}
x: [5, 7]
initial: {nodes: [0]}
realizations: 200000
measure: {spreading_time: {precision: 0.02}}
seed: 1
