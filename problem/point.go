package problem

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/eigcut/eigcut/internal/text"
)

// A Point has a value for each variable, and for some products. In each of
// those, Coef is the value.
type Point struct {
	X        []float64
	Products []Product
}

// solverHeader matches what Clp, Cbc and SCIP write above a solution.
var solverHeader = regexp.MustCompile(`(?i)objective value|^solution status|^=obj=`)

// DecodePoint reads values by name: a JSON object, bare or as the field "x", or
// a name and a value on each line, as in the .sol files of Gurobi, SCIP and Clp.
// A product is named a*b or X_a_b. A variable that is not listed is zero.
func (p *Problem) DecodePoint(r io.Reader) (Point, error) {
	content, err := text.Read(r)
	if err != nil {
		return Point{}, err
	}
	d := pointDecoder{Point: Point{X: make([]float64, len(p.Variables))}, index: map[string]int{}, seen: map[[2]int]bool{}}
	for _, repair := range []func(string) string{lpName, mpsName, strings.Clone} { // a true name has the last word
		for j := range p.Variables {
			d.index[repair(p.variableName(j))] = j
		}
	}
	if strings.HasPrefix(strings.TrimSpace(content), "{") {
		err = d.fromJSON(content)
	} else {
		err = d.fromLines(content)
	}
	if err == nil && len(d.seen) == 0 {
		err = errors.New("the point has no values")
	}
	return d.Point, err
}

type pointDecoder struct {
	Point
	index map[string]int
	seen  map[[2]int]bool
}

func (d *pointDecoder) fromJSON(content string) error {
	var wrapped struct{ X map[string]json.Number }
	if json.Unmarshal([]byte(content), &wrapped) != nil || wrapped.X == nil {
		if err := json.Unmarshal([]byte(content), &wrapped.X); err != nil {
			return fmt.Errorf("not a JSON object of names and numbers: %w", err)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(wrapped.X)) {
		if err := d.set(name, wrapped.X[name].String()); err != nil {
			return err
		}
	}
	return nil
}

func (d *pointDecoder) fromLines(content string) error {
	number := 0
	for line := range strings.Lines(content) {
		number++
		fields := strings.Fields(line)
		if len(fields) == 0 || solverHeader.MatchString(line) {
			continue
		}
		if _, known := d.index[fields[0]]; fields[0][0] == '#' && !known {
			continue
		}
		if fields[0] == "**" { // Clp's mark on a value out of bounds
			fields = fields[1:]
		}
		switch {
		case len(fields) == 4: // Clp: index, name, value, reduced cost
			fields = fields[1:3]
		case len(fields) == 3 && fields[2][0] == '(': // SCIP: name, value, (obj:c)
			fields = fields[:2]
		}
		if len(fields) != 2 {
			return errorAt(number, "%d fields, where there should be a name and a value", len(fields))
		}
		if err := d.set(fields[0], fields[1]); err != nil {
			return errorAt(number, "%w", err)
		}
	}
	return nil
}

func (d *pointDecoder) set(name, value string) error {
	v, err := parseCoef(value)
	if err != nil {
		return fmt.Errorf("%s: %w", text.Quote(name), err)
	}
	at, err := d.find(name)
	switch {
	case err != nil:
		return err
	case d.seen[at]:
		return fmt.Errorf("%s has a second value", text.Quote(name))
	case at[1] < 0:
		d.X[at[0]] = v
	default:
		d.Products = append(d.Products, Product{at[0], at[1], v})
	}
	d.seen[at] = true
	return nil
}

// find returns a variable and −1, or the two variables of a product.
func (d *pointDecoder) find(name string) (at [2]int, err error) {
	if j, ok := d.index[name]; ok {
		return [2]int{j, -1}, nil
	}
	pair, joint, found := name, byte('*'), 0
	if rest, ok := strings.CutPrefix(name, "X_"); ok && !strings.Contains(name, "*") {
		pair, joint = rest, '_'
	}
	for k := range min(len(pair), 1000) {
		if pair[k] != joint {
			continue
		}
		i, first := d.index[pair[:k]]
		if j, second := d.index[pair[k+1:]]; first && second {
			at, found = [2]int{min(i, j), max(i, j)}, found+1
		}
	}
	switch found {
	case 0:
		err = fmt.Errorf("%s is not a variable of the problem, or a product of two", text.Quote(name))
	case 1:
	default:
		err = fmt.Errorf("%s could be more than one product; write it as a*b", text.Quote(name))
	}
	return at, err
}

// EncodePoint writes x as a .sol file: a name and a value on each line.
func (p *Problem) EncodePoint(w io.Writer, x []float64) error {
	buffered := bufio.NewWriter(w)
	fmt.Fprintln(buffered, "# Objective value =", number(p.Value(x)))
	for j, v := range x {
		fmt.Fprintln(buffered, mpsName(p.variableName(j)), number(v))
	}
	return buffered.Flush()
}
