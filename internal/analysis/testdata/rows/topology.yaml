version: 3
studies:
    graph.txt about.csv ingest.org_siblings=true:
        as_users: rows 0, parts 1, hash 0bbb14799f0b6973
        ases: rows 110, parts 1, hash 92792d16866691b6
        broken_cycles: rows 0, parts 1, hash 3cfe99e82daa7585
        cleaning: rows 0, parts 1, hash 7ca81d99a4ab9024
        graph: rows 1, parts 1, hash 92156e34488c3063
        inputs: rows 2, parts 1, hash dc5969e5e2c7b11e
        links: rows 374, parts 1, hash 148fb15421510d20
    graph.txt rib.mrt.gz about.csv delegated.txt ingest.paths=true:
        as_users: rows 0, parts 1, hash 0bbb14799f0b6973
        ases: rows 110, parts 1, hash 8e82ff1c241a5fcd
        broken_cycles: rows 0, parts 1, hash 3cfe99e82daa7585
        cleaning: rows 1, parts 1, hash 0228140f13a3f4a5
        graph: rows 1, parts 1, hash e8da094e760ae3d2
        inference: rows 2, parts 1, hash e98efefd9b153a8c
        inputs: rows 4, parts 1, hash 1861a66f2c43f6fd
        links: rows 374, parts 1, hash cc78fc40b8f88a90
        paths: rows 550, parts 1, hash 02b154c573d6773f
    rib.mrt.gz:
        as_users: rows 0, parts 1, hash 0bbb14799f0b6973
        ases: rows 110, parts 1, hash 63f20ba8a5765d20
        broken_cycles: rows 0, parts 1, hash 3cfe99e82daa7585
        cleaning: rows 1, parts 1, hash 0228140f13a3f4a5
        graph: rows 1, parts 1, hash 796f7733cfba346a
        inputs: rows 1, parts 1, hash 724a6346fd14cc81
        links: rows 178, parts 1, hash fb157f6415d03c6c
    rib.mrt.gz infer.method=gao:
        as_users: rows 0, parts 1, hash 0bbb14799f0b6973
        ases: rows 110, parts 1, hash d3885eace58ef2b4
        broken_cycles: rows 0, parts 1, hash 3cfe99e82daa7585
        cleaning: rows 1, parts 1, hash 0228140f13a3f4a5
        graph: rows 1, parts 1, hash b3c270e9f21d3064
        inputs: rows 1, parts 1, hash 724a6346fd14cc81
        links: rows 178, parts 1, hash 8a7b0bc89a58254c
    siblings.csv:
        as_users: rows 0, parts 1, hash 0bbb14799f0b6973
        ases: rows 110, parts 1, hash 936a1b34c54d7a8f
        broken_cycles: rows 0, parts 1, hash 3cfe99e82daa7585
        cleaning: rows 0, parts 1, hash 7ca81d99a4ab9024
        graph: rows 1, parts 1, hash e3826f2f6cf24888
        inputs: rows 1, parts 1, hash ec0c0e83b65a7366
        links: rows 374, parts 1, hash 81b0da79b02fd297
