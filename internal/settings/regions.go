package settings

// Regions holds the keys of the regions analysis.
type Regions struct{}
