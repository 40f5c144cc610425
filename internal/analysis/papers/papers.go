// Package papers describes the papers whose claims the analyses judge.
package papers

import "github.com/valleyfree-project/valleyfree/internal/study"

// The papers.
var (
	DTIA = &study.Paper{
		Anchor: "paper-dtia", Name: "DTIA",
		Proposal: "DTIA is a proposal to replace BGP. Each AS would get a map of the links in its region, and compute its own routes from it.",
		Citation: "Ganhão, “Multi-region routing”, Master's thesis, Universidade Nova de Lisboa, 2009 (https://hdl.handle.net/10362/2394). " +
			"It builds on the Dynamic Topological Information Architecture of Amaral et al.",
	}
	STAMP = &study.Paper{
		Anchor: "paper-stamp", Name: "STAMP",
		Proposal: "STAMP is a proposal to extend BGP. Each AS would run two BGP processes, red and blue, so that a second route is ready when the first fails.",
		Citation: "Liao, Gao, Guérin and Zhang, “Reliable interdomain routing through multiple complementary routing processes”, 2008.",
	}
	Survivable = &study.Paper{
		Anchor: "paper-survivable-routing", Name: "Survivable routing",
		Proposal: "Survivable routing is a proposal to compute two disjoint paths between ASes in advance, and to repair a failure inside an AS locally.",
		Citation: "Li, Ruepp, Dittmann and Manolova, “Survivability-enhancing routing scheme for multi-domain networks”, IEEE Globecom 2008 (DOI 10.1109/GLOCOM.2008.ECP.430).",
	}
	Healing = &study.Paper{
		Anchor: "paper-healing", Name: "Partition healing",
		Proposal: "Partition healing is a proposal to reconnect the sides of an AS that has split in two, over the links of its neighbours.",
		Citation: "Keith and Ramachandran, “Dynamic partition healing in Internet routing”, 2011.",
	}
)
