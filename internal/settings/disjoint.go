package settings

// Disjoint holds the keys of the disjoint analysis.
type Disjoint struct{}
