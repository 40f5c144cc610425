package study

import (
	"context"
	"log/slog"

	"github.com/valleyfree-project/valleyfree/export/report"
	"github.com/valleyfree-project/valleyfree/internal/store"
)

// WriteComparison is like [WriteDocument], and also writes the runs' combined summary.
func WriteComparison(ctx context.Context, doc report.Document, summary store.Content, dir string, workers int) error {
	contents, err := documentContents(ctx, doc, workers)
	if err != nil {
		return err
	}
	folder, err := openFolder(ctx, Catalog{}, dir, Shard{}, slog.Default())
	if err != nil {
		return err
	}
	defer folder.Close()
	return folder.Publish(nil, append(contents, wholeTable(cdfTable, cdfRows(doc)), summary))
}
