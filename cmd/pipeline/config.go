package main

import (
	"io/fs"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/valleyfree-project/valleyfree/configs"
	"github.com/valleyfree-project/valleyfree/internal/settings"
)

func configCommand() *cobra.Command {
	files, _ := fs.Glob(configs.Files, "*.yaml") // fails only on a malformed pattern
	var names []string
	for _, file := range files {
		names = append(names, strings.TrimSuffix(file, ".yaml"))
	}
	names = append(names, "schema")
	return &cobra.Command{
		Use:   "config NAME",
		Short: "Print a bundled study file, or the JSON Schema of study files",
		Long:  "Print a bundled study file, or the JSON Schema of study files.\n\nNAME is one of " + strings.Join(names, ", ") + ".",
		Example: `  pipeline config nightly > nightly.yaml
  pipeline config schema > study.schema.json`,
		Args:      cobra.ExactArgs(1),
		ValidArgs: names,
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			var text []byte
			switch name := strings.TrimSuffix(args[0], ".yaml"); {
			case !slices.Contains(names, name):
				return usageErrorf("no bundled file is named %q; there are %s", args[0], strings.Join(names, ", "))
			case name == "schema":
				text, err = settings.JSONSchema()
			default:
				text, err = configs.Files.ReadFile(name + ".yaml")
			}
			if err == nil {
				_, err = cmd.OutOrStdout().Write(text)
			}
			return err
		},
	}
}
