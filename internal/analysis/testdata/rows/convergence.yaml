version: 3
studies:
    ? graph.txt convergence.events=[link] convergence.protocols=[stamp,disjoint] convergence.withdrawals=mrai convergence.timers=running
    :   convergence: rows 200, parts 29, hash 2f419813dac9aa8f
    graph.txt convergence.scenarios=5:
        convergence: rows 150, parts 30, hash e563a0b9e9492362
    graph.txt convergence.scenarios=10 convergence.events=[link,link_up] convergence.red=immediate:
        convergence: rows 100, parts 20, hash f1d4b5491b6036bd
    siblings.csv convergence.scenarios=2:
        convergence: rows 60, parts 12, hash 7f3623f43c6a5913
    siblings.csv convergence.scenarios=12 convergence.events=[link,as] convergence.protocols=[bgp]:
        convergence: rows 24, parts 24, hash b8f3da742b5b816a
