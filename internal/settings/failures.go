package settings

// Failures holds the keys of the failures analysis.
type Failures struct{}
