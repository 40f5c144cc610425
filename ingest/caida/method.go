package caida

// methods is the set of the ways in which a link was found.
type methods uint8

const (
	fromBGP   methods = 1 << iota // in BGP paths
	fromMLP                       // by inference of multilateral peering at route servers
	fromOther                     // a row lists the link without naming one of these methods
)

// parseMethods reads the fourth column of a serial-2 file.
func parseMethods(cell string) methods {
	switch cell {
	case "bgp":
		return fromBGP
	case "mlp":
		return fromMLP
	case "bgp,mlp", "mlp,bgp":
		return fromBGP | fromMLP
	default:
		return fromOther
	}
}

// Method returns how CAIDA found Links[i], according to the fourth column of a serial-2
// file: "bgp", "mlp" (multilateral peering) or "bgp,mlp". It returns "" if that is unknown.
// The result is "mlp" only if every row that lists the link says so.
func (f *File) Method(i int) string {
	switch m := f.methodsOf(i); {
	case m == fromMLP:
		return "mlp"
	case m&fromBGP == 0:
		return ""
	case m&fromMLP == 0:
		return "bgp"
	default:
		return "bgp,mlp"
	}
}

func (f *File) methodsOf(i int) methods {
	if i < len(f.methods) {
		return f.methods[i]
	}
	return fromOther
}
