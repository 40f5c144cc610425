# The IPv4 Internet of one day, from the public archives:
#
#   pipeline run configs/nightly.yaml -o nights [--date YYYY-MM-DD]
#
# Links take their labels from CAIDA's monthly file. Links that appear only in the day's
# routing tables are labelled by inference. Regions come from the registries. Names and
# addresses come from CAIDA's as2org and pfx2as; the run continues if those are unavailable.
#
# If CAIDA's file is late or a collector has no table, the run goes on with an older
# month or the other collectors. It warns, and trends mark that night.
fetch:
  caida: serial-2
  routeviews: [route-views2]
  ris: [rrc00]
  delegations: [nro]
  as2org: true
  pfx2as: ipv4
  months_back: 6
  collectors: any
  keep_days: 14
ingest:
  family: ipv4
output:
  dated: true
  study: nightly
