# The IPv6 Internet of one day, from the public archives:
#
#   pipeline run configs/nightly-ipv6.yaml -o nights-ipv6 [--date YYYY-MM-DD]
#
# Links take their labels from CAIDA's monthly IPv6 file. Otherwise it is like nightly.yaml.
fetch:
  caida: v6-stable
  routeviews: [route-views6]
  ris: [rrc00]
  delegations: [nro]
  as2org: true
  pfx2as: ipv6
  months_back: 6
  collectors: any
  keep_days: 14
ingest:
  family: ipv6
output:
  dated: true
  study: nightly-ipv6
