package settings

// Routers says where router maps come from.
type Routers struct{}
