package settings

// STAMP holds the keys of the stamp analysis.
type STAMP struct{}
