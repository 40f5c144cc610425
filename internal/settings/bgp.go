package settings

// BGP holds the keys of the bgp analysis.
type BGP struct{}
