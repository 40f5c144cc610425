version: 1
studies:
    graph.txt thesis.adoption=true thesis.links=40 thesis.pairs=200:
        dtia_adoption: rows 14, parts 1, hash 4fccd1f7de01f3de
        dtia_adoption_failures: rows 560, parts 1, hash f565c2122289f205
    siblings.csv thesis.adoption=true thesis.links=40 thesis.pairs=200:
        dtia_adoption: rows 14, parts 1, hash 395024793b6bc480
        dtia_adoption_failures: rows 560, parts 1, hash 7bb3eaa7809cc2b2
