version: 3
studies:
    graph.txt delegated.txt thesis.ripe=true:
        ripe_ases: rows 32, parts 1, hash 35a1a58798911f60
        ripe_dtia: rows 32, parts 1, hash d1af14ef60f1dd45
        ripe_graph: rows 1, parts 1, hash 14248f6901ddda3a
        ripe_links: rows 71, parts 1, hash 49c789b4bb0aa7b4
