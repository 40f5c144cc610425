package settings

// Healing holds the keys of the healing analysis.
type Healing struct{}
