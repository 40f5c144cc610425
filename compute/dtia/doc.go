// Package dtia computes the routing tables and the forwarding paths of the Dynamic
// Topological Information Architecture (DTIA). In DTIA, every AS knows the labelled AS
// graph of its region. For each destination, it keeps every first hop that starts a
// valid path.
//
// [Network] models the Internet as one region, and [Regional] models it as several. The
// zero [Options] differ from the defaults of the pipeline command: pass
// Options{Tier1Mesh: true} to get the command's results.
//
// The package uses these terms:
//
//   - A p2patt link joins two ASes that give each other transit: siblings, or tier-1
//     ASes if [Options.Tier1Mesh] is set. See [Label] for the other links.
//   - The [Signature] of a path is its policy class, much like the class of a BGP
//     route. The rank of the signature decides which path is preferred.
//   - The lead of a path is the number of consecutive p2patt links at its start.
//     Between paths of equal rank, the smaller lead is preferred.
//   - A path is valid if [Phase] allows its sequence of links, its signature is not
//     [Invalid], and it never returns to its source. Other ASes may appear on it more
//     than once. That matters only where sibling or backup links form a cycle in the
//     hierarchy, and on backup paths toward another region.
//
// Table and section numbers refer to Francisco Ganhão, "Multi-region routing", Master's
// thesis, Universidade Nova de Lisboa, 2009 (hdl.handle.net/10362/2394), called "the
// thesis". docs/dtia.md and docs/regions.md list where this package departs from it.
package dtia
