package load

import (
	"context"

	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/internal/feeds"
)

// ReadCones returns the union of the customer cones in the inputs, or nil if no input
// has any. It also returns the number of cones in each such input, by name.
func ReadCones(ctx context.Context, inputs []Input) (cones *feeds.Cones, counts map[string]Counts, err error) {
	counts = make(map[string]Counts)
	for _, in := range OfKind(inputs, ingest.Cones) {
		if cones == nil {
			cones = new(feeds.Cones)
		}
		err := in.Read(ctx, func(f *ingest.File) error {
			records, err := cones.Read(ctx, f, f.Name)
			counts[in.Name] = Counts{Records: int64(records)}
			return err
		})
		if err != nil {
			return nil, nil, err
		}
	}
	return cones, counts, nil
}
