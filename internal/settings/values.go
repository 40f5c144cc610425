package settings

import (
	"errors"
	"fmt"
	"path/filepath"
	"reflect"
	"strings"
)

// Error reports a mistake in a study file or setting.
type Error struct {
	Where string // the study file and line; empty if the value did not come from a file
	Key   string // the key's full name; empty if the mistake is not in a single key
	Err   error
}

// Errorf returns an [Error] about the given key.
func Errorf(key, format string, args ...any) error {
	return &Error{Key: key, Err: fmt.Errorf(format, args...)}
}

func (e *Error) Error() string {
	var b strings.Builder
	for _, part := range []string{e.Where, e.Key} {
		if part != "" {
			b.WriteString(part + ": ")
		}
	}
	return b.String() + e.Err.Error()
}

func (e *Error) Unwrap() error { return e.Err }

// IsError reports whether err is or wraps an [Error].
func IsError(err error) bool {
	_, ok := errors.AsType[*Error](err)
	return ok
}

// File is the path of one input that a key names. A relative path starts at
// the study file. A study hashes and lists such files with its other inputs.
type File string

// Folder is the path of a folder. A relative one starts at the study file.
type Folder string

// Pattern is a file, folder, glob or URL, or "-" for standard input. A
// relative path starts at the study file.
type Pattern string

// IsURL reports whether p has to be downloaded.
func (p Pattern) IsURL() bool { return strings.Contains(string(p), "://") }

// IsGlob reports whether p has wildcards.
func (p Pattern) IsGlob() bool { return strings.ContainsAny(string(p), "*?[") }

func (p Pattern) from(dir string) Pattern {
	if p == "-" || p.IsURL() {
		return p
	}
	if p.IsGlob() { // escape wildcard characters in the name of the study file's folder
		dir = strings.NewReplacer("*", "[*]", "?", "[?]", "[", "[[]").Replace(dir)
	}
	return Pattern(joinRelative(dir, string(p)))
}

func joinRelative(dir, path string) string {
	if path == "" || dir == "" || filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(dir, path)
}

// Selection picks items: "all", a seeded sample of a given size, or a list.
// The zero value picks none.
type Selection[T comparable] struct {
	All    bool
	Sample int
	List   []T
}

// Sampled reports whether the picked items, given by their number, are a sample of
// a larger population. If fewer items were picked than s asks for, they are the
// whole population.
func (s Selection[T]) Sampled(picked int) bool { return s.Sample > 0 && picked >= s.Sample }

// selection lets reflection reach into a Selection of any item type.
type selection interface {
	parts() (all *bool, sample *int, list reflect.Value)
}

func (s *Selection[T]) parts() (*bool, *int, reflect.Value) {
	return &s.All, &s.Sample, reflect.ValueOf(&s.List).Elem()
}
