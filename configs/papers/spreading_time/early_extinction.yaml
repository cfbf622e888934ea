# On K₈ the exact prevalence decays, while that of the surviving runs levels off.
# Figure A.19 of He and Van Mieghem (2018). From all nodes: --set initial=all
graph: {kind: complete, n: 8}
tau: 0.5
initial: {count: 1}
measure: {curve: {t_max: 20, dt: 0.1}}
methods: [exact]
