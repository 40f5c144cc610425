version: 1
studies:
    graph.txt thesis.multihoming=true thesis.links=40 thesis.simulations=10:
    siblings.csv thesis.multihoming=true thesis.links=40 thesis.simulations=10:
