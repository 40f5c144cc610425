version: 1
studies:
    graph.txt rib.mrt.gz about.csv:
        dependence: rows 210, parts 1, hash 37e71d7e037e5a35
        observed: rows 110, parts 1, hash 04f30650019b9ca1
        observed_paths: rows 550, parts 1, hash de0e5326d162524a
        observed_totals: rows 1, parts 1, hash c9c77ceb977cf2dc
        prefixes: rows 223, parts 1, hash 7124329743084e95
        vantages: rows 5, parts 1, hash 8b4881b20083fd26
    siblings.csv: {}
