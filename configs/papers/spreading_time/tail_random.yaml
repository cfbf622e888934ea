# The heavy tail of the spreading time on an Erdős–Rényi graph, from a node of degree 4.
# Figure 6 of He and Van Mieghem (2018). The paper's size: --set realizations=1e7
graph: {kind: erdos_renyi, n: 50, p: 0.2, connected: true, seed: 4}  # has such a node
x: 5
initial: {count: 1, degree: 4}
realizations: 200000
measure: {spreading_time: {precision: 0.02}}
seed: 1
