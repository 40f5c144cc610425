version: 3
studies:
    graph.txt:
        stamp: rows 110, parts 1, hash 3c3244cd2c030814
        stamp_routes: rows 162, parts 14, hash 6eaf42bf211e6bca
    siblings.csv stamp.exact_limit=2 stamp.destinations=20:
        stamp: rows 110, parts 1, hash 90ea80cdd8ca5e74
        stamp_routes: rows 60, parts 5, hash e915aa1f905e95c5
