version: 1
studies:
    graph.txt thesis.multihoming=true thesis.links=40 thesis.pairs=200:
    siblings.csv thesis.multihoming=true thesis.links=40 thesis.pairs=200:
