version: 8
studies:
    graph.txt thesis.chapter5=true:
        thesis_graph: rows 0, parts 1, hash b46b9f218a8af4fa
