# On the ring of degree 6 the epidemic still dies at x = 1.23, and decays as a power at 1.237.
# A check of the threshold that uses no peak. At the threshold of directed percolation in one
# dimension, the prevalence falls as t to the power −0.1595.
graph: {kind: ring, n: 5000, k: 6}
time: discrete
x: [1.23, 1.237]
realizations: 64
measure: {curve: {t_max: 6400, dt: 50}}
seed: 1
