# The exact mean time until i nodes of a star are infected, from a leaf.
# Figure 3 of He and Van Mieghem (2018). From the hub: --set 'initial.nodes=[0]'
graph: {kind: star, n: 50}
tau: [0.5, 1, 2, 4]
initial: {nodes: [1]}
measure: hitting_time
methods: [exact]
