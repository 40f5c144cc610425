version: 3
studies:
    graph.txt convergence.scenarios=5:
        convergence: rows 150, parts 30, hash a52dc4624de04bf0
    graph.txt convergence.scenarios=10 convergence.events=[link,link_up] convergence.red=immediate:
        convergence: rows 100, parts 20, hash 1d7834417b5a4e9a
    siblings.csv convergence.scenarios=2:
        convergence: rows 60, parts 12, hash d0376d4357b262b4
    siblings.csv convergence.scenarios=12 convergence.events=[link,as] convergence.protocols=[bgp]:
        convergence: rows 24, parts 24, hash a3e7d0d56fa6651a
