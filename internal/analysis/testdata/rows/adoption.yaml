version: 1
studies:
    graph.txt thesis.adoption=true thesis.links=40 thesis.pairs=200:
    siblings.csv thesis.adoption=true thesis.links=40 thesis.pairs=200:
