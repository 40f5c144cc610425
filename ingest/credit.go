package ingest

import (
	"regexp"
	"strings"
)

// A Credit is the acknowledgement that a publisher asks of those who use its data.
type Credit struct {
	// Source names the publisher, and Request says what it asks for.
	Source, Request string
	// Dataset names the data set, for a publisher that asks for each of its data sets
	// to be cited separately. So two credits with the same Source can both be needed.
	Dataset string
}

// A publisher is an organisation that publishes files of some kind.
type publisher struct {
	Credit
	names *regexp.Regexp // matches the lower-case names of its files; nil if they follow no pattern
}

var (
	collectors = []publisher{
		{Credit{
			Source:  "RouteViews",
			Request: "Credit the University of Oregon RouteViews project, https://www.routeviews.org/, under CC BY 4.0, and cite DOI 10.7264/1y7v-2d90.",
		}, regexp.MustCompile(`route-?views|rib6?\.|oix-`)},
		{Credit{
			Source:  "RIPE RIS",
			Request: "Acknowledge the RIPE NCC's Routing Information Service, https://ris.ripe.net/.",
		}, regexp.MustCompile(`rrc\d|bview`)},
	}
	printedTables = []publisher{collectors[0], {Credit{
		Source:  "Packet Clearing House",
		Request: "Name Packet Clearing House, https://www.pch.net/, and keep to the licence that its archive states.",
	}, regexp.MustCompile(`pch|route-collector`)}}
	caidaRelationships = caidaDataset("The CAIDA AS Relationships Dataset", "as-relationships")
	caidaOrganisations = caidaDataset("The CAIDA UCSD AS to Organization Mapping Dataset", "as-organizations")
	caidaPrefixOrigins = caidaDataset("Routeviews Prefix to AS mappings Dataset (pfx2as) for IPv4 and IPv6", "routeviews-prefix2as")
	caidaTypes         = caidaDataset("The CAIDA UCSD AS Classification Dataset", "as-classification")

	ripeNames = []publisher{{Credit: Credit{
		Source:  "the RIPE NCC",
		Request: "Name the RIPE NCC's list of AS names, https://ftp.ripe.net/ripe/asnames/asn.txt, and its date.",
	}}}
	apnicLabs = []publisher{{Credit: Credit{
		Source:  "APNIC Labs",
		Request: "Credit APNIC for its estimates of users, https://stats.labs.apnic.net/aspop, with their date.",
	}}}
	rpki = []publisher{{Credit: Credit{
		Source:  "the RPKI",
		Request: "Name the validator or archive that supplied the ASPAs, and their date. The operators of the ASes signed them.",
	}}}
	registries = []publisher{{Credit: Credit{
		Source:  "the regional registries or IANA",
		Request: "Name the registry and the date of its file.",
	}}}
	rocketfuel = []publisher{{Credit: Credit{
		Source:  "Rocketfuel, University of Washington",
		Request: "Cite Mahajan, Spring, Wetherall and Anderson, Inferring link weights using end-to-end measurements, IMW 2002.",
	}}}
	topologyZoo = []publisher{{Credit: Credit{
		Source:  "the Internet Topology Zoo (CC BY 4.0)",
		Request: "Cite Knight, Nguyen, Falkner, Bowden and Roughan, The Internet Topology Zoo, IEEE JSAC 29(9), 2011.",
	}}}
)

func caidaDataset(title, page string) []publisher {
	return []publisher{{Credit: Credit{
		Source: "CAIDA",
		Request: "Cite it as " + title + ", with the dates used, https://www.caida.org/catalog/datasets/" + page + "/; " +
			"keep to CAIDA's acceptable use agreement, and report your publication to CAIDA.",
		Dataset: title,
	}}}
}

// Credits guesses from a file's name who published it, and returns one credit for each data set. If
// the name matches no publisher's pattern, it returns the credits of all known publishers of this
// kind.
func (k Kind) Credits(name string) []Credit {
	var all, named []Credit
	for _, p := range k.declaration().publishers {
		all = append(all, p.Credit)
		if p.names != nil && p.names.MatchString(strings.ToLower(name)) {
			named = append(named, p.Credit)
		}
	}
	if len(named) > 0 {
		return named
	}
	return all
}
