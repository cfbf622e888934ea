# The heavy tail of the spreading time on a Barabási–Albert graph of 1000 nodes.
# Figure 8 of He and Van Mieghem (2018), whose text gives neither m nor x.
# The paper's size: --set realizations=2e5
graph: {kind: barabasi_albert, n: 1000, m: 3}
x: 5
realizations: 20000
measure: {spreading_time: {precision: 0.02}}
seed: 1
