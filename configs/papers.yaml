# The experiments that answer the papers' side questions, and that the default study leaves out:
#
#   pipeline run configs/papers.yaml 20080701.as-rel.txt.bz2 -o papers
convergence:
  protocols: [bgp, rbgp, rbgp_no_rci, stamp, dtia, disjoint]
healing:
  ases: 50
  recovery: true
repair:
  through_transit: true
