package main

import (
	"fmt"
	"io"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/valleyfree-project/valleyfree/internal/analysis"
	"github.com/valleyfree-project/valleyfree/internal/kernel/words"
	"github.com/valleyfree-project/valleyfree/internal/study"
)

func describeCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "describe DIR [TABLE]",
		Short: "Explain the tables of a folder, or the columns of a table",
		Long: `List the tables of an output folder, each with its number of rows and its description.
With a table's name, list the type, unit and description of each of its columns.`,
		Example: `  pipeline describe out
  pipeline describe nights/latest exposure`,
		Args:              cobra.RangeArgs(1, 2),
		ValidArgsFunction: completeTable,
		RunE: func(cmd *cobra.Command, args []string) error {
			results, err := study.OpenSoFar(args[0])
			if err != nil {
				return err
			}
			out := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
			if len(args) == 1 {
				err = describeTables(out, results)
			} else {
				err = describeColumns(out, results, args[1])
			}
			if err != nil {
				return err
			}
			return out.Flush()
		},
	}
}

func describeTables(w io.Writer, results *study.Results) error {
	rows := make(map[string]int)
	for _, f := range results.Manifest.Files {
		rows[f.Table()] += f.Rows
	}
	fmt.Fprintln(w, "TABLE\tROWS\tDESCRIPTION")
	for _, table := range results.Tables() {
		s, err := readSchema(results, table)
		if err != nil {
			return err
		}
		fmt.Fprintf(w, "%s\t%s\t%s\n", words.Legible(table), words.Count(rows[table]), words.Legible(s.Doc))
	}
	return nil
}

func describeColumns(w io.Writer, results *study.Results, table string) error {
	s, err := readSchema(results, table)
	if err != nil {
		return err
	}
	fmt.Fprintf(w, "%s\n\nCOLUMN\tTYPE\tUNIT\tDESCRIPTION\n", words.Legible(s.Doc))
	for _, c := range s.Columns {
		fmt.Fprintf(w, "%s\t%s\t%s\t%s\n", words.Legible(c.Name), c.Type, words.Legible(c.Unit), words.Legible(c.Doc))
	}
	return nil
}

func readSchema(results *study.Results, table string) (study.Schema, error) {
	parts, err := partsOf(results, table)
	if err != nil {
		return study.Schema{}, err
	}
	return analysis.Catalog.ReadSchema(table, parts[0])
}
