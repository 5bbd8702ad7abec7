package problem

import "fmt"

// A namer hands out unique names that a format can hold.
type namer struct {
	repair func(string) string
	taken  map[string]bool
}

// rename returns a name for each wanted one. Those that need no repair have
// first claim.
func (n *namer) rename(wanted []string) []string {
	names := make([]string, len(wanted))
	for k, name := range wanted {
		if n.repair(name) == name && !n.taken[name] {
			names[k], n.taken[name] = name, true
		}
	}
	for k, name := range wanted {
		if names[k] == "" {
			names[k] = n.fresh(name)
		}
	}
	return names
}

func (n *namer) fresh(wanted string) string {
	base := n.repair(wanted)
	name := base
	for k := len(n.taken); n.taken[name]; k++ {
		name = fmt.Sprintf("%s_%d", base, k)
	}
	n.taken[name] = true
	return name
}

// rename makes p's names fit a format, and returns a source of more row names.
func (p *Problem) rename(repair func(string) string) *namer {
	var variables, rows []string
	for _, v := range p.Variables {
		variables = append(variables, v.Name)
	}
	for _, r := range p.Rows {
		rows = append(rows, r.Name)
	}
	for j, name := range (&namer{repair, map[string]bool{}}).rename(variables) {
		p.Variables[j].Name = name
	}
	rowNames := &namer{repair, map[string]bool{}}
	for i, name := range rowNames.rename(rows) {
		p.Rows[i].Name = name
	}
	return rowNames
}
