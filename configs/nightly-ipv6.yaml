# The IPv6 Internet of one day, from the public archives:
#
#   pipeline run configs/nightly-ipv6.yaml -o nights-ipv6 [--date YYYY-MM-DD]
#
# CAIDA's monthly relationship files describe IPv4, so this study infers the label
# of every link. Otherwise it is like nightly.yaml.
fetch:
  routeviews: [route-views6]
  ris: [rrc00]
  delegations: [nro]
  as2org: true
  pfx2as: ipv6
  keep_days: 14
ingest:
  family: ipv6
output:
  dated: true
