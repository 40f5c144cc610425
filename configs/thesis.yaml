# The experiment of chapter 5 of Francisco Ganhão, "Multi-region routing", Master's
# thesis, Universidade Nova de Lisboa, 2009 (hdl.handle.net/10362/2394). The ASes
# and their regions are those of its table 5.1. The thesis does not list their
# links, so name a relationship file from the same period on the command line:
#
#   pipeline run configs/thesis.yaml 20080701.as-rel.txt.bz2 --only regions,failures -o thesis
#
# The thesis samples pairs, links and ASes. This study uses all of them.
ingest:
  subgraph: [
    174, 209, 286, 701, 702, 1239, 1273, 1299, 2497, 2516, 2828, 2860, 2914, 3216, 3243, 3257, 3303,
    3320, 3356, 3491, 3549, 3561, 3786, 4323, 4766, 5400, 5413, 5511, 6453, 6461, 6539, 6762, 6830,
    6939, 7018, 8657, 8708, 8928, 9002, 9186, 12542, 12956, 13156, 13237, 15457, 15525, 19151,
    20932, 22773, 25253, 34873, 35038, 42863, 43643]
regions:
  homes:
    - region: R0
      ases: [
        174, 209, 286, 701, 1239, 1273, 2516, 2860, 3216, 3320, 3491, 3549, 3786, 5400, 5511, 6453,
        6539, 7018, 8928, 9186, 12542, 12956, 13156, 19151, 22773, 25253, 34873]
    - region: R1
      ases: [
        702, 1299, 2497, 2828, 2914, 3243, 3257, 3303, 3356, 3561, 4323, 4766, 5413, 6461, 6762,
        6830, 6939, 8657, 8708, 9002, 13237, 15457, 15525, 20932, 35038, 42863, 43643]
  pairs: all
  bgp_destinations: all
failures:
  links: all
  ases: all
  traced_links: all
