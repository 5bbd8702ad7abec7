package main

import (
	"github.com/spf13/cobra"

	"github.com/eigcut/eigcut/internal/generate"
	"github.com/eigcut/eigcut/problem"
)

func generateCommand(c *console) *cobra.Command {
	var s generate.Settings
	var out string
	var format problem.Format
	var degree float64
	cmd := &cobra.Command{
		Use:     "generate",
		Short:   "Write a seeded random instance",
		Long:    "Write a random instance of max ½xᵀQx + cᵀx on the unit box, with rows if asked.",
		Example: "  eigcut generate --size 60 --density 0.5 --seed 1 --out box.in\n  eigcut generate --size 10000 --degree 10 --out sparse.lp",
		Args:    cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			if degree > 0 {
				s.Density = min(degree/float64(max(s.Size-1, 1)), 1)
			}
			n := float64(s.Size)
			terms := n*n/2*s.Density*float64(1+s.QuadraticRows) + n*float64(1+s.Rows+s.QuadraticRows)
			if s.Size > problem.MaxVariables || terms > problem.MaxTerms {
				return usagef("that is past the limits of %d variables and %d terms", problem.MaxVariables, problem.MaxTerms)
			}
			return c.writeProblem(out, generate.Problem(s), format)
		},
	}
	countFlag(cmd, &s.Size, "size", "50", 1, "number of variables")
	floatFlag(cmd, &s.Density, "density", "0.5", 0, 1, "share of the products that are present")
	floatFlag(cmd, &degree, "degree", "", 1e-3, 1e7, "mean number of neighbours of a variable, in place of --density")
	countFlag(cmd, &s.Rows, "rows", "0", 0, "number of linear rows")
	countFlag(cmd, &s.QuadraticRows, "quadratic-rows", "0", 0, "number of quadratic rows")
	cmd.Flags().Uint64Var(&s.Seed, "seed", 1, "seed of the instance")
	cmd.Flags().StringVar(&out, "out", "-", "the `file` to write, or - for standard output")
	formatFlag(cmd, &format, "format", "the output's format, by default its extension's")
	return cmd
}
