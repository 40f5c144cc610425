// Package cluster spreads a study over a cluster with a shared file system: a
// job that prepares the graph, one for each shard, and one that finishes.
package cluster

import (
	"crypto/sha256"
	"fmt"
	"regexp"
	"strings"
)

// Study is a study to submit.
type Study struct {
	Program string   // the absolute path of the pipeline
	Dir     string   // the absolute folder in which it runs
	Flags   []string // the flags of "pipeline run", apart from --shard and --workers
	Args    []string // the study file and the inputs
	Output  string   // the absolute output folder
	// Paths are the files and folders, apart from Output, that the study names.
	Paths  []string
	Shards int
	CPUs   int // for each job
	Memory int // in MiB, for each job; 0 leaves it to the cluster
}

// offline is passed to every job except the first, so that they all use the files that
// the first job downloaded, even if a newer file is published in the meantime.
const offline = "--set=fetch.offline=true"

// name returns the job name, which is the same for all jobs that write to one output folder.
func (s Study) name() string { return fmt.Sprintf("valleyfree-%.4x", sha256.Sum256([]byte(s.Output))) }

// command returns the arguments of one job. The study's flags and arguments are passed
// through quote. The extra flags are added unquoted.
func (s Study) command(quote func(string) string, extra ...string) []string {
	words := []string{"run", fmt.Sprintf("--workers=%d", s.CPUs)}
	for _, flag := range s.Flags {
		words = append(words, quote(flag))
	}
	words = append(append(words, extra...), "--")
	for _, arg := range s.Args {
		words = append(words, quote(arg))
	}
	return words
}

var plainWord = regexp.MustCompile(`^[\w@%+=:,./-]+$`)

// shellQuote returns a word that a POSIX shell reads as exactly s.
func shellQuote(s string) string {
	if plainWord.MatchString(s) {
		return s
	}
	return "'" + strings.ReplaceAll(s, "'", `'\''`) + "'"
}
