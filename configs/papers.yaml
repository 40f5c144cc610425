# Experiments that answer the papers' side questions, and that the default study
# leaves out to save time. Name a relationship file on the command line:
#
#   pipeline run configs/papers.yaml 20080701.as-rel.txt.bz2 -o papers
convergence:
  # Judge each claim both with withdrawals that are sent at once, and with
  # withdrawals that wait for the MRAI timer.
  withdrawals: both
  events: [link, two_links_apart, two_links_same_as, as, link_up, core_link, prefix_down, prefix_up]
  scale: 6
  protocols: [bgp, rbgp, rbgp_no_rci, stamp, dtia, disjoint]
healing:
  # Time the recovery from each split, which takes too long for the default sample.
  recovery: true
  ases: 50
repair:
  # The paper compares the methods on a failure in a transit domain.
  through_transit: true
