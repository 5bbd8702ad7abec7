package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/eigcut/eigcut/problem"
	"github.com/eigcut/eigcut/relax"
)

type separateFlags struct {
	methodFlags
	point string
}

func separateCommand(c *console) *cobra.Command {
	f := new(separateFlags)
	cmd := &cobra.Command{
		Use:   "separate FILE --point POINT",
		Short: "Print the ranked cuts that another solver's LP point violates",
		Long: "Print the cuts that a point violates, best first, as LP rows or JSON. POINT is a JSON\n" +
			"object or a solution file, with a name and a value on each line. A product is named\n" +
			"X_a_b, as in the LP of `bound --write`, or a*b. What is not listed is zero.",
		Example: "  eigcut bound examples/box60.in --rounds 0 --write first.lp\n  clp first.lp -solve -solution first.sol\n" +
			"  eigcut separate examples/box60.in --point first.sol --size 20 --triangles=false",
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, files []string) error { return f.run(cmd.Context(), c, files[0]) },
	}
	f.register(cmd)
	cmd.Flags().StringVar(&f.point, "point", "", "the `file` of the point, or - for standard input")
	must(cmd.MarkFlagRequired("point"))
	return cmd
}

type separateOutput struct {
	File string      `json:"file"`
	Cuts []cutOutput `json:"cuts"`
}

// A cutOutput is Σ terms ≥ lower.
type cutOutput struct {
	Name      string       `json:"name"`
	Family    string       `json:"family"`
	Score     number       `json:"score"`
	Violation number       `json:"violation"`
	Terms     []termOutput `json:"terms"`
	Lower     number       `json:"lower"`
}

type termOutput struct {
	Variables []string `json:"variables"` // one, or the two of a product
	Coef      float64  `json:"coef"`
}

func (f *separateFlags) run(ctx context.Context, c *console, file string) error {
	settings, free, err := f.open(c)
	if err != nil {
		return err
	}
	defer free()
	p, err := c.readProblem(file, f.format)
	if err != nil {
		return err
	}
	point, err := c.readPoint(f.point, p)
	if err != nil {
		return err
	}
	if len(point.Products) == 0 {
		c.warnf("%s has no products, so all are taken as zero", f.point)
	}
	cuts, err := relax.Separate(ctx, p, point, settings)
	if err != nil {
		return fmt.Errorf("%s: %w", file, err)
	}
	c.logf("%s: %s", file, plural(len(cuts), "cut"))
	if c.json {
		return c.result(newSeparateOutput(file, p, cuts), nil)
	}
	// The problem's own products are lifted first, so that they get the names
	// that --write gives them.
	own := len(p.Rows)
	for _, cut := range cuts {
		p.Rows = append(p.Rows, cut.Row)
	}
	rows, _ := p.Lifted()
	rows.Rows = slices.Delete(rows.Rows, 0, own)
	return problem.EncodeRows(c.out, rows)
}

func newSeparateOutput(file string, p *problem.Problem, cuts []relax.Cut) separateOutput {
	out := separateOutput{File: file, Cuts: []cutOutput{}}
	for _, cut := range cuts {
		o := cutOutput{Name: cut.Name, Family: cut.Family, Score: number(cut.Score), Violation: number(cut.Violation), Lower: number(cut.Lower)}
		for _, t := range cut.Linear {
			o.Terms = append(o.Terms, termOutput{[]string{p.Variables[t.Var].Name}, t.Coef})
		}
		for _, q := range cut.Quadratic {
			o.Terms = append(o.Terms, termOutput{[]string{p.Variables[q.I].Name, p.Variables[q.J].Name}, q.Coef})
		}
		out.Cuts = append(out.Cuts, o)
	}
	return out
}
