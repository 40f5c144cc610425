version: 1
studies:
    graph.txt thesis.multihoming=true thesis.links=40 thesis.simulations=10:
        multihoming: rows 160, parts 4, hash c674ec555dd5b6a9
        multihoming_updates: rows 40, parts 4, hash 633533d5db2b3d6f
    siblings.csv thesis.multihoming=true thesis.links=40 thesis.simulations=10:
        multihoming: rows 160, parts 4, hash 4183fe7216037c5d
        multihoming_updates: rows 40, parts 4, hash 132b67c567609be1
