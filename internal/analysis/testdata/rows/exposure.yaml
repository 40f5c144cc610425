version: 2
studies:
    graph.txt rib.mrt.gz about.csv:
        as_impact: rows 110, parts 1, hash a98ed7efc62f5de4
        countries: rows 4, parts 1, hash 8f3ad1d8215f82c2
        country_transit: rows 40, parts 1, hash 0fa813525e360ac7
        exposure: rows 110, parts 1, hash 4fb5c9d7b6535a29
        exposure_totals: rows 1, parts 1, hash d672cc29ddd2f5ac
        link_impact: rows 374, parts 1, hash 1e13097d6c9d2170
    graph.txt rib.mrt.gz about.csv routing.model=textbook:
        as_impact: rows 110, parts 1, hash dd5b42fa7871baf3
        countries: rows 4, parts 1, hash 8f3ad1d8215f82c2
        country_transit: rows 40, parts 1, hash 0a242930590c8b79
        exposure: rows 110, parts 1, hash 4fb5c9d7b6535a29
        exposure_totals: rows 1, parts 1, hash 735e2516798a91e5
        link_impact: rows 374, parts 1, hash 98a5e0a49ab535bb
    siblings.csv:
        as_impact: rows 110, parts 1, hash 98468d0e64cd9143
        countries: rows 0, parts 1, hash 1fb6e58cc0863d2a
        country_transit: rows 0, parts 1, hash df6587ade62fd15c
        exposure: rows 110, parts 1, hash cfd2d6d8e4cc76b1
        exposure_totals: rows 1, parts 1, hash 807be7fd1a2c35c6
        link_impact: rows 374, parts 1, hash 28c042d9942dba36
