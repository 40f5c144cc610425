version: 2
studies:
    graph.txt rib.mrt.gz:
        fidelity: rows 5, parts 1, hash fe3f884e8d2eb4bf
    rib.mrt.gz:
        fidelity: rows 5, parts 1, hash 14474a097a47de9b
