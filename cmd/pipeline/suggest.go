package main

import "github.com/spf13/cobra"

func suggestCommand() *cobra.Command {
	var f askFlags
	var among []string
	var limit int
	cmd := &cobra.Command{
		Use:   "suggest DIR AS [--among SELECTOR] [--limit N]",
		Short: "Rank the providers that an AS could add, by how much each would protect it",
		Long: `Try every AS that has customers as a new provider of one AS, except its neighbours
and its own customer cone. Candidates are ranked by the worst loss that a single
failure could still cause, then by the number of destinations that some single
failure disconnects, and then by the mean length of the routes to the AS.
Any finished run will do, and its folder is not changed.`,
		Example: `  pipeline suggest out 15457
  pipeline suggest out 15457 --among country:PT --limit 5`,
		Args: cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			if limit < 0 {
				return usageErrorf("--limit must not be negative")
			}
			run, asns, err := f.open(cmd, args)
			if err != nil {
				return err
			}
			s, err := run.Suggest(cmd.Context(), asns[0], among)
			if err != nil {
				return err
			}
			if f.json && cmd.Flags().Changed("limit") && limit > 0 { // the words are about all candidates
				s.Candidates = s.Candidates[:min(limit, len(s.Candidates))]
			}
			return f.print(cmd.OutOrStdout(), run, s, func() string { return s.Describe(limit) })
		},
	}
	f.declare(cmd)
	cmd.Flags().StringArrayVar(&among, "among", nil, "try only the ASes of this `selector`, such as country:PT, org:ID or AS174; repeatable")
	cmd.Flags().IntVar(&limit, "limit", 10, "print at most this `number` of candidates; 0 prints all, and is the default with --json")
	return cmd
}
