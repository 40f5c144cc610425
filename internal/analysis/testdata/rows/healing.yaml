version: 3
studies:
    graph.txt about.csv:
        healing: rows 213, parts 24, hash 5e5b627566a27a05
    graph.txt healing.ases=10 healing.recovery=true:
        healing: rows 30, parts 10, hash 2100f7391f1958b2
        healing_recovery: rows 20, parts 10, hash 705b75ce55123a5a
    siblings.csv healing.ases=30 healing.tunnel_transit=true healing.aggregating_share=0.3 healing.ssld_share=0.3:
        healing: rows 90, parts 30, hash c4e9d5f1747f62c8
