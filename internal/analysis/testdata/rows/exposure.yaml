version: 2
studies:
    graph.txt rib.mrt.gz about.csv:
        as_impact: rows 110, parts 1, hash a98ed7efc62f5de4
        countries: rows 4, parts 1, hash 3963bad9d31e09a7
        country_transit: rows 40, parts 1, hash 0fa813525e360ac7
        exposure: rows 110, parts 1, hash 3eb0564e2e1a0bbd
        exposure_totals: rows 1, parts 1, hash f34c9842cfda7e71
        link_impact: rows 374, parts 1, hash 469d07c6dad81d1a
    graph.txt rib.mrt.gz about.csv routing.model=textbook:
        as_impact: rows 110, parts 1, hash dd5b42fa7871baf3
        countries: rows 4, parts 1, hash 3963bad9d31e09a7
        country_transit: rows 40, parts 1, hash 0a242930590c8b79
        exposure: rows 110, parts 1, hash 3eb0564e2e1a0bbd
        exposure_totals: rows 1, parts 1, hash c46d276450faf151
        link_impact: rows 374, parts 1, hash 6d4ebf5e452145a3
    siblings.csv:
        as_impact: rows 110, parts 1, hash 98468d0e64cd9143
        countries: rows 0, parts 1, hash 902120c86539dba4
        country_transit: rows 0, parts 1, hash df6587ade62fd15c
        exposure: rows 110, parts 1, hash 4345a9ac8a26b7fb
        exposure_totals: rows 1, parts 1, hash 98b0c3d2c54b5408
        link_impact: rows 374, parts 1, hash cb756cef8adf0037
