// Command pipeline runs Valleyfree studies: it turns BGP dumps and AS
// relationship files into Parquet tables, figures and a report.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/valleyfree-project/valleyfree/internal/load"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

// The exit codes.
const (
	exitFailed      = 1
	exitUsage       = 2
	exitInput       = 3
	exitInterrupted = 130
)

// interruptGrace is how long the process waits for work to stop after a signal
// before it exits anyway. Files are written atomically, so that is safe.
const interruptGrace = 3 * time.Second

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, func() {
		stop() // a second signal ends the process at once
		time.Sleep(interruptGrace)
		fmt.Fprintln(os.Stderr, "pipeline:", errInterrupted)
		os.Exit(exitInterrupted)
	})
	os.Exit(execute(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

var errInterrupted = errors.New("interrupted")

// execute runs a command line and returns its exit code.
func execute(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	root := rootCommand()
	root.SetArgs(args)
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)
	// An error before the command starts comes from parsing flags and arguments.
	started := false
	root.PersistentPreRun = func(*cobra.Command, []string) { started = true }

	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return 0
	}
	if !started {
		err = usageErrorf("%w\nRun '%s --help' for usage.", err, cmd.CommandPath())
	}
	code := exitCode(ctx, err)
	if code == exitInterrupted && !errors.Is(err, errInterrupted) {
		err = errInterrupted
	}
	if _, logged := errors.AsType[loggedError](err); !logged {
		fmt.Fprintln(stderr, "pipeline:", err)
	}
	return code
}

func exitCode(ctx context.Context, err error) int {
	switch {
	case ctx.Err() != nil:
		return exitInterrupted
	case settings.IsError(err):
		return exitUsage
	case errors.Is(err, load.ErrUnusable):
		return exitInput
	default:
		return exitFailed
	}
}

// loggedError is an error that has already been logged, and must not be printed again.
type loggedError struct{ error }

func (e loggedError) Unwrap() error { return e.error }

// usageErrorf returns an error that ends the process with exitUsage.
func usageErrorf(format string, args ...any) error { return settings.Errorf("", format, args...) }

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "pipeline",
		Short: "Valleyfree: Internet-scale topology studies",
		Long: `Valleyfree turns BGP dumps and AS relationship files into results for every AS:
BGP, DTIA, STAMP and disjoint paths, regions, failures, convergence and repair.

Results go to standard output, progress and logs to standard error. Exit codes:
0 done, 1 failed, 2 wrong usage or study file, 3 unusable input, 130 interrupted.`,
		Example: `  pipeline run                                  study a synthetic Internet, to try things out
  pipeline run 20250901.as-rel2.txt.bz2         study the real Internet, from a CAIDA file
  pipeline query out 15169 3356                 show each routing scheme's paths between two ASes
  pipeline whatif out --fail AS812              show who is cut off if an AS fails`,
		Version:       study.CodeVersion(),
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.AddCommand(
		runCommand(),
		catCommand(),
		describeCommand(),
		routesCommand(),
		synthCommand(),
		queryCommand(),
		whatIfCommand(),
		suggestCommand(),
		reportCommand(),
		diffCommand(),
		verifyCommand(),
		cleanCommand(),
		submitCommand(),
		configCommand(),
	)
	return root
}
