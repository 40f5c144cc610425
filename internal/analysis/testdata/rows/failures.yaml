version: 3
studies:
    graph.txt:
        as_failures: rows 330, parts 1, hash 84dbbff29798f4a8
        link_failures: rows 1122, parts 1, hash 569e6614a0716ad0
        set_failures: rows 0, parts 1, hash c6f1bc7aa3dcb760
        traced_failures: rows 0, parts 1, hash 1c259047c05bdcbc
    graph.txt failures.links=0 failures.ases=0 failures.traced_links=20 failures.traced_pairs=1000:
        as_failures: rows 0, parts 1, hash ac568e4e1465097f
        link_failures: rows 0, parts 1, hash 61ec0b3ff40ae867
        set_failures: rows 0, parts 1, hash c6f1bc7aa3dcb760
        traced_failures: rows 40, parts 1, hash 03beff10c6bf133d
    siblings.csv dtia.notify=complete failures.links=60 failures.ases=20:
        as_failures: rows 60, parts 1, hash 5450a3014ec90bae
        link_failures: rows 180, parts 1, hash ec455641554475f2
        set_failures: rows 0, parts 1, hash c6f1bc7aa3dcb760
        traced_failures: rows 0, parts 1, hash 1c259047c05bdcbc
    siblings.csv failures.links=60 failures.ases=20:
        as_failures: rows 60, parts 1, hash 5450a3014ec90bae
        link_failures: rows 180, parts 1, hash de27097a9a6cbb8d
        set_failures: rows 0, parts 1, hash c6f1bc7aa3dcb760
        traced_failures: rows 0, parts 1, hash 1c259047c05bdcbc
