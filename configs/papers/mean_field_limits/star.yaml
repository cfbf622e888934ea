# The lifetime of an infection on a star of 1000 leaves, which has no threshold.
# Figure 4b of Givan, Schwartz, Cygelberg and Stone (2011), at the paper's size but with more than
# its 100 runs. Its equation 12 counts the last step with somebody infected, which is one less.
graph: {kind: star, n: 1001}
time: discrete
delta: [0.8, 1]
tau: {from: 0.005, to: 0.06, points: 12}
initial: {nodes: [0]}
realizations: 4096
measure: {extinction_time: {t_max: 100000}}
methods: [simulation, exact]
seed: 1
