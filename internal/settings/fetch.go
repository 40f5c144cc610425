package settings

// Fetch names archives and says how files are downloaded.
type Fetch struct{}
