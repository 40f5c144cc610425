//go:build unix

package main

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/valleyfree-project/valleyfree/internal/kernel/seed"
	"github.com/valleyfree-project/valleyfree/internal/store"
	"github.com/valleyfree-project/valleyfree/internal/testkit/studytest"
)

var kills = flag.Int("kills", 20, "the `number` of runs that TestKillsAtRandomMoments kills")

// A tinyStudy is a command line without its folder, and the table files that an
// uninterrupted run of it writes.
type tinyStudy struct {
	args  []string
	parts []store.File
	took  time.Duration // the duration of its latest complete run, which varies with the machine's load
}

func newTinyStudy(t *testing.T, links string, more ...string) *tinyStudy {
	s := &tinyStudy{args: append([]string{"run", studytest.File(t, "links.txt", links), "--only=healing"}, more...)}
	dir := t.TempDir()
	s.finish(t, dir)
	s.parts = partsIn(verified(t, dir))
	return s
}

// finish runs the study to its end, and returns its output.
func (s *tinyStudy) finish(t *testing.T, dir string) string {
	started := time.Now()
	log, err := process(t, s.into(dir)...).CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %s", err, log)
	}
	s.took = time.Since(started)
	return string(log)
}

func (s *tinyStudy) into(dir string) []string { return slices.Concat(s.args, []string{"-o", dir}) }

func partsIn(m *store.Manifest) []store.File {
	return slices.DeleteFunc(slices.Clone(m.Files), func(f store.File) bool { return f.Table() == "" })
}

// listing returns the entries of the named subfolders of .valleyfree.
func listing(dir string, names ...string) (entries []os.DirEntry) {
	for _, name := range names {
		found, _ := os.ReadDir(filepath.Join(dir, store.StateDir, name))
		entries = append(entries, found...)
	}
	return entries
}

// kill runs the study and kills it, and reports whether the run was still going.
// One kill in three comes after a random time. Since a run spends most of its time
// starting and reading, the other kills come after a random number of observed
// changes to the folder.
func (s *tinyStudy) kill(t *testing.T, dir string, rng *rand.Rand) bool {
	cmd := process(t, s.into(dir)...)
	var log strings.Builder
	cmd.Stderr = &log
	must(t, cmd.Start())
	ended := make(chan error, 1)
	go func() { ended <- cmd.Wait() }()
	changes := 1 + rng.IntN(1+rng.IntN(50))
	if rng.IntN(3) == 0 {
		changes = 0
		time.Sleep(time.Duration(rng.Int64N(int64(s.took))))
	}
	look := func() string { return fmt.Sprint(listing(dir, "tmp", "receipts", "moving", "superseded")) }
	for seen := look(); changes > 0 && len(ended) == 0; time.Sleep(200 * time.Microsecond) {
		if now := look(); now != seen {
			seen, changes = now, changes-1
		}
	}
	_ = cmd.Process.Kill() // it may have ended
	if err := <-ended; err != nil && cmd.ProcessState.Exited() {
		t.Fatalf("%v: %s", err, &log)
	}
	return !cmd.ProcessState.Exited()
}

// Two studies take turns in one folder, so that the kills also hit setting aside,
// restoring, and the recovery from the previous kill.
func TestKillsAtRandomMoments(t *testing.T) {
	t.Setenv(withoutFigures, "1")
	base := newTinyStudy(t, fewLinks)
	others := []*tinyStudy{newTinyStudy(t, fewLinks+"2|5|-1\n"), newTinyStudy(t, fewLinks, "--set=healing.ases=3")}
	killed, inMoves, endings := 0, 0, 0
	for round := uint64(0); killed < *kills; round++ {
		rng, dir := seed.Rand(1, "kills", round), t.TempDir()
		studies, finished := []*tinyStudy{base, others[round%2]}, make(map[*tinyStudy]bool)
		for step := 0; step < 8 && killed < *kills; step++ {
			s := studies[rng.IntN(2)]
			if s.kill(t, dir, rng) {
				killed++
				inMoves += min(1, len(listing(dir, "moving")))
			}
			if m, err := store.Verify(dir); err == nil && !slices.Equal(partsIn(m), studies[0].parts) && !slices.Equal(partsIn(m), studies[1].parts) {
				t.Fatalf("round %d: a folder of neither study verifies", round)
			}
			if step < 7 && killed < *kills && rng.IntN(2) == 0 {
				continue
			}
			s = studies[rng.IntN(2)]
			log := s.finish(t, dir)
			if !slices.Equal(partsIn(verified(t, dir)), s.parts) {
				t.Fatalf("round %d: the tables differ from those of an undisturbed run", round)
			}
			if finished[s] && !strings.Contains(log, "every table is up to date") || len(listing(dir, "changed")) > 0 {
				t.Fatalf("round %d: a finished result was lost:\n%s", round, log)
			}
			finished[s] = true
			endings++
		}
		must(t, os.RemoveAll(dir))
	}
	t.Logf("%d kills, %d of them while results were moving; %d runs to the end", killed, inMoves, endings)
}
