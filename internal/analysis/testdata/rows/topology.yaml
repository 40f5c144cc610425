version: 3
studies:
    graph.txt about.csv ingest.org_siblings=true:
        as_users: rows 0, parts 1, hash 0bbb14799f0b6973
        ases: rows 110, parts 1, hash a85313b660252e3e
        broken_cycles: rows 0, parts 1, hash 26d208bf5c6ac622
        cleaning: rows 0, parts 1, hash 7ca81d99a4ab9024
        graph: rows 1, parts 1, hash e2421bcfa51fa822
        inputs: rows 2, parts 1, hash dc5969e5e2c7b11e
        links: rows 374, parts 1, hash fdc225c301eea587
    graph.txt rib.mrt.gz about.csv delegated.txt ingest.paths=true:
        as_users: rows 0, parts 1, hash 0bbb14799f0b6973
        ases: rows 110, parts 1, hash b5624b40406c3954
        broken_cycles: rows 0, parts 1, hash 26d208bf5c6ac622
        cleaning: rows 1, parts 1, hash 0228140f13a3f4a5
        graph: rows 1, parts 1, hash dd8d8790b7e0c942
        inference: rows 2, parts 1, hash e98efefd9b153a8c
        inputs: rows 4, parts 1, hash 1861a66f2c43f6fd
        links: rows 374, parts 1, hash 821ca6cf765ae27a
        paths: rows 550, parts 1, hash 02b154c573d6773f
    rib.mrt.gz:
        as_users: rows 0, parts 1, hash 0bbb14799f0b6973
        ases: rows 110, parts 1, hash edff06d2f6dc2837
        broken_cycles: rows 0, parts 1, hash 26d208bf5c6ac622
        cleaning: rows 1, parts 1, hash 0228140f13a3f4a5
        graph: rows 1, parts 1, hash 876ea9f4a85ac5a1
        inputs: rows 1, parts 1, hash 724a6346fd14cc81
        links: rows 178, parts 1, hash 980a76925668517b
    rib.mrt.gz infer.method=gao:
        as_users: rows 0, parts 1, hash 0bbb14799f0b6973
        ases: rows 110, parts 1, hash 07775dfa8a8d4245
        broken_cycles: rows 0, parts 1, hash 26d208bf5c6ac622
        cleaning: rows 1, parts 1, hash 0228140f13a3f4a5
        graph: rows 1, parts 1, hash 724e69887b7c9858
        inputs: rows 1, parts 1, hash 724a6346fd14cc81
        links: rows 178, parts 1, hash 07a6b9f097c2b1c8
    siblings.csv:
        as_users: rows 0, parts 1, hash 0bbb14799f0b6973
        ases: rows 110, parts 1, hash 52431748e644ba49
        broken_cycles: rows 0, parts 1, hash 26d208bf5c6ac622
        cleaning: rows 0, parts 1, hash 7ca81d99a4ab9024
        graph: rows 1, parts 1, hash b775472aa5393a3b
        inputs: rows 1, parts 1, hash ec0c0e83b65a7366
        links: rows 374, parts 1, hash dd0395ad8307ce50
