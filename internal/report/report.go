// Package report draws plots, and writes them with text and tables as one
// self-contained page or as one picture.
package report

import (
	"bytes"
	_ "embed"
	"encoding/base64"
	"errors"
	"fmt"
	"html/template"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/eigcut/eigcut/internal/atomicfile"
)

// A Page is a whole report.
type Page struct {
	Title    string
	Sections []Section
}

// A Section has any of a paragraph, a table whose first row is its head, and
// charts.
type Section struct {
	Heading, Text string
	Table         [][]string
	Charts        []*Chart
}

const chartWidth, chartHeight = 13 * vg.Centimeter, 9.5 * vg.Centimeter

//go:embed page.html
var pageSource string

var pageTemplate = template.Must(template.New("page").Funcs(template.FuncMap{"picture": picture}).Parse(pageSource))

// CheckName reports whether [Page.Write] knows the path's extension. It passes
// an empty path.
func CheckName(path string) error {
	if path == "" || slices.Contains([]string{".html", ".htm", ".svg", ".png"}, strings.ToLower(filepath.Ext(path))) {
		return nil
	}
	return fmt.Errorf("%s: a report's name must end in .html, .svg or .png", path)
}

// Write saves the page as HTML, or its charts side by side as SVG or PNG, by
// the path's extension.
func (p Page) Write(path string) error {
	if err := CheckName(path); err != nil {
		return err
	}
	var charts []*Chart
	for _, s := range p.Sections {
		charts = append(charts, s.Charts...)
	}
	return atomicfile.Write(path, func(w io.Writer) error {
		if extension := strings.ToLower(filepath.Ext(path)); extension == ".svg" || extension == ".png" {
			return writeSheet(w, charts, extension == ".png")
		}
		return pageTemplate.Execute(w, p)
	})
}

// writeSheet draws charts in two columns.
func writeSheet(w io.Writer, charts []*Chart, png bool) error {
	if len(charts) == 0 {
		return errors.New("there is nothing to plot")
	}
	tiles := draw.Tiles{Cols: min(len(charts), 2), Rows: (len(charts) + 1) / 2}
	width, height := chartWidth*vg.Length(tiles.Cols), chartHeight*vg.Length(tiles.Rows)
	var canvas vg.CanvasWriterTo = vgsvg.New(width, height)
	if png {
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(144))}
	}
	for i, c := range charts {
		c.draw(tiles.At(draw.New(canvas), i%2, i/2))
	}
	var content bytes.Buffer
	if _, err := canvas.WriteTo(&content); err != nil {
		return err
	}
	if png {
		_, err := content.WriteTo(w)
		return err
	}
	// Arial has the widths of Liberation Sans, which not every system has.
	_, err := io.WriteString(w, strings.ReplaceAll(content.String(), "Liberation Sans", "Liberation Sans,Arial,sans-serif"))
	return err
}

// picture returns a chart as a data URL.
func picture(c *Chart) (template.URL, error) {
	var content bytes.Buffer
	err := writeSheet(&content, []*Chart{c}, c.crowded)
	kind := "svg+xml"
	if c.crowded {
		kind = "png"
	}
	return template.URL("data:image/" + kind + ";base64," + base64.StdEncoding.EncodeToString(content.Bytes())), err
}
