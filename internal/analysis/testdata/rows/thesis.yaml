version: 9
studies:
    graph.txt thesis.chapter5=true:
        thesis_hops: rows 0, parts 1, hash db196171b6e84fb1
        thesis_lists: rows 0, parts 1, hash 3f7bc93f45f97149
