# Every figure and table of the four papers that their texts allow. Name a relationship
# file of 2008 on the command line. The RIPE NCC's delegation file is optional, and
# adds the table sizes of the DTIA thesis's appendix:
#
#   pipeline run configs/papers.yaml 20080701.as-rel.txt.bz2 delegated-ripencc-latest -o papers
#
# docs/papers.md maps each figure and table of the papers to those of this study.
thesis:
  chapter5: true
  ripe: true
  adoption: true
  multihoming: true
regions:
  method: auto # with one registry's file, the default would make that registry the only region
failures:
  # Count the packets that DTIA loses with and without regions (section 3.4.4 of the thesis).
  traced_links: 200
  # Leave no sampled failure out of the verdicts on theorem 8.
  audit_limit: 100000
