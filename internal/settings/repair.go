package settings

// Repair holds the keys of the repair analysis.
type Repair struct{}
