package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/eigcut/eigcut/internal/atomicfile"
	"github.com/eigcut/eigcut/internal/report"
)

func reportFlag(cmd *cobra.Command, target *string, what string) {
	parsedFlag(cmd, "report", "file", "", "write "+what+" to an .html page, or the plots to .svg or .png", func(s string) error {
		*target = s
		return report.CheckName(s)
	})
}

// checkOutputs fails now on a path that would fail after the long work.
func checkOutputs(paths ...string) error { return atomicfile.Check(paths...) }

func writeReport(path string, page report.Page) error {
	if path == "" {
		return nil
	}
	return page.Write(path)
}

// cells formats a row of a table, whose cells the format separates by tabs.
func cells(format string, args ...any) []string {
	for i, arg := range args {
		if s, ok := arg.(string); ok {
			args[i] = strings.ReplaceAll(s, "\t", " ")
		}
	}
	return strings.Split(fmt.Sprintf(format, args...), "\t")
}

// section prints the words and the table of a report's section, unless the
// output is JSON.
func (c *console) section(s report.Section) {
	if c.json || len(s.Table) == 0 {
		return
	}
	if s.Heading != "" {
		c.printf("\n%s\n", s.Heading)
	}
	var rows []string
	for _, row := range s.Table {
		rows = append(rows, strings.Join(row, "\t"))
	}
	c.table(rows...)
}

// shorten keeps the end of a name, to fit a legend.
func shorten(name string) string {
	const most = 28
	if runes := []rune(name); len(runes) > most {
		return "…" + string(runes[len(runes)-most+1:])
	}
	return name
}
