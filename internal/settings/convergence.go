package settings

// Convergence holds the keys of the convergence analysis.
type Convergence struct{}
