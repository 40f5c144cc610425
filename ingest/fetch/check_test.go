package fetch

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
)

func TestCheckStopsWhenCancelled(t *testing.T) {
	file := filepath.Join(t.TempDir(), "rel.txt")
	if err := os.WriteFile(file, []byte(strings.Repeat("1|2|-1\n", 200_000)), 0o666); err != nil {
		t.Fatal(err)
	}
	graphtest.CheckCancellation(t, 5, func(ctx context.Context) error {
		_, err := check(ctx, file, request{name: "rel.txt"})
		return err
	})
}
