# Compares the repair methods on the six ISPs of Rocketfuel, joined by an AS graph. The
# data cannot be redistributed with the pipeline, so name it on the command line:
#
#   pipeline run configs/rocketfuel.yaml rocketfuel 20080701.as-rel.txt.bz2 --only repair
#
# The folder rocketfuel holds one folder for each ISP, named after its ASN, with
# the files weights.intra and latencies.intra.
#
# In that AS graph, only three of the six ISPs are linked to each other. To link any
# two that share a city, add --set routers.join=cities.
routers:
  join: graph
  join_cost: 20
repair:
  flows: 2000
