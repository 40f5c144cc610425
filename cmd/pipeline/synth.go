package main

import (
	"errors"
	"fmt"
	"runtime"
	"strings"

	"github.com/spf13/cobra"

	"github.com/valleyfree-project/valleyfree/internal/load"
	"github.com/valleyfree-project/valleyfree/internal/progress"
	"github.com/valleyfree-project/valleyfree/internal/settings"
	"github.com/valleyfree-project/valleyfree/internal/synth"
	"github.com/valleyfree-project/valleyfree/topology"
)

type synthFlags struct {
	synth.Options
	out     string
	from    string
	set     []string
	vantage []string
}

func synthCommand() *cobra.Command {
	var f synthFlags
	cmd := &cobra.Command{
		Use:   "synth",
		Short: "Write a synthetic Internet, or the dump of a given graph",
		Long: `Write a seeded, Internet-like world as a CAIDA relationship file, a delegation file
and an MRT dump. With --from, write only a dump: the full routing tables that
the vantage points would have on the graph of that file. The paths of the files are printed.

The same flags give the same bytes. Every file says that it is synthetic, and so
does any run that reads it. A dump has about ASes × peers × prefixes routes of
50 bytes each.`,
		Example: `  pipeline synth --ases 10000 --seed 7 -o world
  pipeline synth --ases 800000 --peers 0 -o large
  pipeline synth --from 20250901.as-rel2.txt.bz2 --peers 32 --prefixes 12 --gzip
  pipeline synth --from 20080701.as-rel.txt.bz2 --vantage 7018,3333`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	defaults, flags := synth.Defaults(), cmd.Flags()
	flags.StringVarP(&f.out, "output", "o", "synthetic", "the output `folder`")
	flags.Uint64Var(&f.Seed, "seed", defaults.Seed, "the `number` that seeds all random choices")
	flags.IntVar(&f.ASes, "ases", defaults.ASes, fmt.Sprintf("the `number` of ASes, from %d to %d", synth.MinASes, synth.MaxASes))
	flags.StringVar(&f.from, "from", "", "take the graph from this relationship `file`")
	flags.StringArrayVar(&f.set, "set", nil, "set a study key for reading --from, as `key=value`; repeatable")
	flags.IntVar(&f.Peers, "peers", defaults.Peers, "the `number` of vantage points to choose at random; 0 writes a world without a dump")
	flags.StringSliceVar(&f.vantage, "vantage", nil, "the `ASNs` of the vantage points, instead of a random choice")
	flags.IntVar(&f.Prefixes, "prefixes", defaults.Prefixes, "the mean `number` of prefixes per AS")
	flags.BoolVar(&f.Gzip, "gzip", false, "compress the files")
	return cmd
}

func (f *synthFlags) run(cmd *cobra.Command) error {
	if err := f.check(cmd); err != nil {
		return err
	}
	paths, err := f.write(cmd)
	if errors.Is(err, synth.ErrOptions) {
		return usageErrorf("%w", err)
	} else if err != nil {
		return err
	}
	_, err = fmt.Fprintln(cmd.OutOrStdout(), strings.Join(paths, "\n"))
	return err
}

// check refuses flags that would have no effect, and reads the vantage points.
func (f *synthFlags) check(cmd *cobra.Command) error {
	switch given := cmd.Flags().Changed; {
	case given("from") && given("ases"):
		return usageErrorf("--ases cannot be used with --from, which gives the graph")
	case given("vantage") && given("peers"):
		return usageErrorf("--peers cannot be used with --vantage, which names the peers")
	case given("set") && !given("from"):
		return usageErrorf("--set applies only to the reading of --from")
	case given("from") && f.from == "", f.out == "":
		return usageErrorf("--from and --output cannot be empty")
	}
	for _, text := range f.vantage {
		asn, err := topology.ParseASN(text)
		if err != nil {
			return usageErrorf("--vantage: %w", err)
		}
		f.Vantage = append(f.Vantage, asn)
	}
	return nil
}

func (f *synthFlags) write(cmd *cobra.Command) ([]string, error) {
	if f.from == "" {
		return synth.WriteWorld(cmd.Context(), f.out, f.Options)
	}
	g, err := f.readGraph(cmd)
	if err != nil {
		return nil, err
	}
	path, err := synth.WriteDump(cmd.Context(), f.out, g, f.Options)
	return []string{path}, err
}

func (f *synthFlags) readGraph(cmd *cobra.Command) (*topology.Graph, error) {
	s := settings.Default()
	if err := applySetFlag(s, f.set); err != nil {
		return nil, err
	}
	s.Inputs = append(s.Inputs, settings.Pattern(f.from))
	reporter := progress.New(cmd.ErrOrStderr(), true, false)
	defer reporter.Close()
	loader := load.Loader{Settings: s, Stdin: cmd.InOrStdin(), Workers: runtime.GOMAXPROCS(0), Reporter: reporter}
	defer loader.Close()
	inputs, err := loader.Inputs(cmd.Context())
	if err != nil {
		return nil, loader.NameStreams(err)
	}
	loaded, err := loader.Graph(cmd.Context(), inputs)
	if err != nil {
		return nil, loader.NameStreams(err)
	}
	return loaded.Graph, nil
}
