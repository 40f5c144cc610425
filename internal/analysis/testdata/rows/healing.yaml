version: 3
studies:
    graph.txt about.csv:
        healing: rows 213, parts 24, hash 5e5b627566a27a05
    siblings.csv healing.ases=30 healing.tunnel_transit=true healing.aggregating_share=0.3 healing.ssld_share=0.3:
        healing: rows 90, parts 30, hash c4e9d5f1747f62c8
