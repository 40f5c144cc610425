# Every figure and table of the four papers that their texts allow. Name a relationship
# file of 2008 on the command line. The registries' files are optional, and add the
# table sizes of the DTIA thesis's appendix:
#
#   pipeline run configs/papers.yaml 20080701.as-rel.txt.bz2 delegated-* iana-as-numbers.xml -o papers
#
# docs/papers.md maps each figure and table of the papers to those of this study.
thesis:
  chapter5: true
  ripe: true
  adoption: true
  multihoming: true
  links: 10000
regions:
  method: auto # keep the default study's regions, even if the registries' files are among the inputs
failures:
  # Count the packets that DTIA loses with and without regions (section 3.4.4 of the thesis).
  traced_links: 200
  # Leave no sampled failure out of the verdicts on theorem 8.
  audit_limit: 100000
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
