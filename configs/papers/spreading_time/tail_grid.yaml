# The heavy tail of the spreading time on a 5 × 10 grid, from a corner.
# Figure 7 of He and Van Mieghem (2018). From an inner node: --set initial.degree=4
# The paper's size: --set realizations=5e5
graph: {kind: grid, rows: 5, columns: 10}
x: 5
initial: {count: 1, degree: 2}
realizations: 100000
measure: {spreading_time: {precision: 0.02}}
seed: 1
