package load

import (
	"context"
	"errors"
	"iter"

	"github.com/valleyfree-project/valleyfree/topology"
)

// readRoutes returns the distinct cleaned paths of the dumps, and counts them into r.
func (l *Loader) readRoutes(context.Context, []Input, []topology.ASN, *Result) (iter.Seq2[[]topology.ASN, int], error) {
	return nil, errors.New("dumps cannot be read")
}
