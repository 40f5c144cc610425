package study

import (
	"context"
	"slices"

	"github.com/valleyfree-project/valleyfree/internal/load"
)

// Borrow copies into o.Dir the results of other output folders that have the cache
// keys of this study, so that the next [Run] need not compute them. Every key depends
// on the graph, so nothing is copied unless one of the folders has this study's graph.
// The inputs are read, so they must not be streams.
func Borrow(ctx context.Context, o Options, dirs []string) error {
	wanted, err := o.Catalog.Choose(o.Only)
	if err != nil {
		return err
	}
	r := &run{Options: o}
	r.loader = &load.Loader{Settings: o.Settings, Date: o.Date, Workers: o.Workers, Reporter: o.Reporter}
	defer r.loader.Close()
	r.manifest, err = r.findInputs(ctx)
	if err != nil {
		return err
	}
	r.folder, err = openFolder(ctx, o.Catalog, o.Dir, Shard{}, o.Reporter.Log)
	if err != nil {
		return err
	}
	defer r.folder.Close()
	for _, a := range o.Catalog.Analyses {
		if err := ctx.Err(); err != nil {
			return err
		}
		s := r.addStep(a)
		if s.entry.Empty() && slices.Contains(wanted, a) {
			if s.entry, err = r.folder.Borrow(s.entry, dirs, s.storedKey); err != nil {
				return err
			}
		}
		if s.makesGraph {
			if r.graphHash, r.aboutHash = s.entry.Hashes(); r.graphHash == "" {
				return nil
			}
		}
	}
	return nil
}
