package main

import (
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"
)

// version is the module's version as the go command recorded it.
func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}

func system() string { return runtime.GOOS + "/" + runtime.GOARCH + ", " + runtime.Version() }

func versionCommand(c *console) *cobra.Command {
	return &cobra.Command{
		Use:     "version",
		Short:   "Print the version",
		Example: "  eigcut version",
		Args:    cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			return c.result(struct {
				Version string `json:"version"`
				System  string `json:"system"`
			}{version(), system()}, func() { c.printf("eigcut %s (%s)\n", version(), system()) })
		},
	}
}
