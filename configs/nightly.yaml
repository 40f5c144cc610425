# The IPv4 Internet of one day, from the public archives:
#
#   pipeline run configs/nightly.yaml -o nights [--date YYYY-MM-DD]
#
# Links take their labels from CAIDA's monthly file. Links that appear only in the day's
# routing tables are labelled by inference. Regions come from the registries. Names and
# addresses come from CAIDA's as2org and pfx2as; the run continues if those are unavailable.
fetch:
  caida: serial-2
  routeviews: [route-views2]
  ris: [rrc00]
  delegations: [nro]
  as2org: true
  pfx2as: ipv4
  keep_days: 14
ingest:
  family: ipv4
output:
  dated: true
