version: 3
studies:
    graph.txt:
        as_failures: rows 330, parts 1, hash 3d2d828873c588ff
        link_failures: rows 1122, parts 1, hash f00f70754163647c
        set_failures: rows 0, parts 1, hash e497185a233b6bc7
    siblings.csv dtia.notify=complete failures.links=60 failures.ases=20:
        as_failures: rows 60, parts 1, hash e5066ea583a401a5
        link_failures: rows 180, parts 1, hash 22fc0a143641d93e
        set_failures: rows 0, parts 1, hash e497185a233b6bc7
    siblings.csv failures.links=60 failures.ases=20:
        as_failures: rows 60, parts 1, hash e5066ea583a401a5
        link_failures: rows 180, parts 1, hash 8c3804f037a38ab1
        set_failures: rows 0, parts 1, hash e497185a233b6bc7
