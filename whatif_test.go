package valleyfree_test

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/valleyfree-project/valleyfree"
	"github.com/valleyfree-project/valleyfree/internal/testkit/graphtest"
	"github.com/valleyfree-project/valleyfree/internal/testkit/studytest"
	"github.com/valleyfree-project/valleyfree/topology"
)

func TestQuestions(t *testing.T) {
	graph := studytest.GraphFile(t, graphtest.Parse(t, "1-2 1>3 2>4 1>5", 1, 2))
	r, err := valleyfree.Run(t.Context(), t.TempDir(), valleyfree.Study{Inputs: []string{graph}, Only: []string{"topology"}})
	if err != nil {
		t.Fatal(err)
	}
	// AS 3 moves from AS 1 to AS 2, which brings it nearer to 2 and 4.
	e, err := r.WhatIf(t.Context(), valleyfree.Event{Fail: []string{"1-3", "AS5"}, Add: []string{"3:2:c2p"}})
	if err != nil || e.DisconnectedPairs != 8 || e.LongerPairs != 2 || e.ShorterPairs != 4 || e.ExtraHops != -2 || !slices.Equal(e.CutOff, []topology.ASN{5}) {
		t.Errorf("got %+v, %v", e, err)
	}
	if e, err := r.WhatIf(t.Context(), valleyfree.Event{Add: []string{"3:2:p2c", "4:1:p2c"}}); err != nil || !strings.Contains(e.Text, "close a cycle") {
		t.Errorf("got %+v, %v", e, err)
	}
	want := []valleyfree.Suggestion{{Provider: 2, UplinkCut: 2, WorstLinkLoss: 1, WorstASLoss: 1, Fragile: 2, MeanHops: 1.5}}
	if got, err := r.Suggest(t.Context(), 3); err != nil || !slices.Equal(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, errWhatIf := r.WhatIf(ctx, valleyfree.Event{Fail: []string{"1-3"}})
	if _, err := r.Suggest(ctx, 3); !errors.Is(err, context.Canceled) || !errors.Is(errWhatIf, context.Canceled) {
		t.Errorf("after cancellation, got %v and %v", errWhatIf, err)
	}
}
