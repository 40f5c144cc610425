// Package load finds a study's input files and turns them into a graph.
package load

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"slices"
	"time"

	"github.com/valleyfree-project/valleyfree/ingest"
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/progress"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/store"
	"github.com/valleyfree-project/valleyfree/internal/synth"
)

// ErrUnusable matches every error that is caused by an input file.
var ErrUnusable = errors.New("unusable input")

type unusableError struct{ error }

func (e unusableError) Unwrap() []error { return []error{e.error, ErrUnusable} }

// Unusable wraps err so that it matches [ErrUnusable]. It returns nil for nil.
func Unusable(err error) error {
	if err == nil {
		return nil
	}
	return unusableError{err}
}

// Input is one file of a study.
type Input struct {
	// Name is the file's name, preceded by as many parent folders as are needed to make it unique
	// among the study's inputs. It does not depend on the working folder.
	Name      string
	Path      string // where to read it
	Kind      ingest.Kind
	SHA256    string
	Bytes     int64
	Synthetic bool
	Date      string // the day of the data as YYYY-MM-DD, if the content gives it

	warnings []string // those of [ingest.File]
}

// Loader finds and reads the inputs of one run.
type Loader struct {
	Settings *settings.Settings
	Date     time.Time // the day whose files are downloaded from the archives
	Stdin    io.Reader
	Workers  int
	Reporter *progress.Reporter
	// AfterDumps, unless nil, is called during inference, when [Loader.Graph] has read the dumps. Its error is returned.
	AfterDumps func() error
	// Replaces has the inputs of the finished run of the same day that this run would replace, if any.
	Replaces []store.Input

	// Warnings collects the problems with the inputs that a reader of the results should know about.
	Warnings []string
	// Fallbacks collects the archives whose file was due but could not be used. Each also has a warning.
	Fallbacks []store.Fallback

	scratch string   // a temporary folder for generated files and copies of streams
	streams []string // pairs for strings.NewReplacer: the path of a stream's copy, and the stream's name
}

// Close removes the files that the loader made.
func (l *Loader) Close() {
	if l.scratch != "" {
		_ = os.RemoveAll(l.scratch)
	}
}

func (l *Loader) scratchDir() (dir string, err error) {
	if l.scratch == "" {
		l.scratch, err = os.MkdirTemp("", "valleyfree-")
	}
	return l.scratch, err
}

// Inputs finds, recognises and hashes the study's files, and returns them in
// order of name. It downloads or generates those that the study asks for.
func (l *Loader) Inputs(ctx context.Context) ([]Input, error) {
	paths, err := l.paths(ctx)
	if err != nil {
		return nil, err
	}
	if len(paths) == 0 {
		return nil, settings.Errorf("inputs", "the study has no input; list files, folders or URLs under this key")
	}
	var inputs []Input
	var skipped skippedFiles
	for _, path := range paths {
		in, err := identify(ctx, path)
		switch {
		case ctx.Err() != nil:
			return nil, ctx.Err()
		case skipped.take(l.Settings, path, err):
		case err != nil:
			return nil, Unusable(err)
		default:
			inputs = append(inputs, in)
		}
	}
	if err := l.reportSkipped(skipped, inputs); err != nil {
		return nil, err
	}
	name(inputs)
	slices.SortFunc(inputs, func(a, b Input) int { return cmp.Compare(a.Name, b.Name) })
	for _, in := range inputs {
		for _, warning := range in.warnings {
			l.warn("%s: %s.", in.Name, warning)
		}
	}
	return inputs, nil
}

// paths returns the study's files without repeats.
func (l *Loader) paths(ctx context.Context) ([]string, error) {
	var paths []string
	for _, pattern := range l.Settings.Inputs {
		if !pattern.IsURL() {
			found, err := l.expand(ctx, pattern)
			if err != nil {
				return nil, err
			}
			paths = append(paths, found...)
		}
	}
	for _, file := range l.Settings.Files() {
		if info, err := os.Stat(string(file)); err == nil && !info.Mode().IsRegular() {
			return nil, Unusable(fmt.Errorf("%s is a folder or a stream, but the key that names it needs a regular file", file))
		}
		paths = append(paths, string(file))
	}
	downloaded, err := l.download(ctx)
	if err != nil {
		return nil, err
	}
	generated, err := l.generate(ctx)
	if err != nil {
		return nil, err
	}
	seen := make(map[string]bool)
	return slices.DeleteFunc(slices.Concat(paths, downloaded, generated), func(path string) bool {
		again := seen[absolute(path)]
		seen[absolute(path)] = true
		return again
	}), nil
}

func (l *Loader) generate(ctx context.Context) ([]string, error) {
	options := synth.Defaults()
	options.Seed, options.ASes = l.Settings.Seed, l.Settings.Synthetic.ASes
	if options.ASes == 0 {
		return nil, nil
	}
	dir, err := l.scratchDir()
	if err != nil {
		return nil, err
	}
	l.Reporter.Log.Info("generating a synthetic Internet", "ases", options.ASes, "seed", options.Seed)
	paths, err := synth.WriteWorld(ctx, dir, options)
	if errors.Is(err, synth.ErrOptions) {
		return nil, &settings.Error{Key: "synthetic.ases", Err: err}
	}
	return paths, err
}

// name sets each input's Name to the shortest suffix of its path that is unique among the inputs.
func name(inputs []Input) {
	rest := make([]string, len(inputs))
	lengthen := func(i int) {
		inputs[i].Name = path.Join(words.Legible(filepath.ToSlash(filepath.Base(rest[i]))), inputs[i].Name)
		rest[i] = filepath.Dir(rest[i])
	}
	for i, in := range inputs {
		rest[i] = absolute(in.Path)
		lengthen(i)
		if in.Kind == ingest.Rocketfuel {
			lengthen(i) // its folder names the AS
		}
	}
	for changed := true; changed; {
		changed = false
		uses := make(map[string]int)
		for _, in := range inputs {
			uses[in.Name]++
		}
		for i, in := range inputs {
			if uses[in.Name] > 1 && rest[i] != filepath.Dir(rest[i]) {
				lengthen(i)
				changed = true
			}
		}
	}
}

func absolute(path string) string {
	if abs, err := filepath.Abs(path); err == nil {
		return abs
	}
	return path
}

// Is reports whether the input is the given file, which is the value of a study key.
func (in Input) Is(file settings.File) bool { return absolute(in.Path) == string(file) }

// OfKind returns the inputs of the given kinds, in order.
func OfKind(inputs []Input, kinds ...ingest.Kind) []Input {
	return slices.DeleteFunc(slices.Clone(inputs), func(in Input) bool { return !slices.Contains(kinds, in.Kind) })
}

func (l *Loader) warn(format string, args ...any) {
	l.Warnings = append(l.Warnings, fmt.Sprintf(format, args...))
}
