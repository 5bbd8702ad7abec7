package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/eigcut/eigcut/internal/testenv"
)

var pooling = testenv.Root("examples", "pooling.lp")

func TestConvertKeepsTheBound(t *testing.T) {
	bound := func(stdin, file string) any {
		return objects(t, execute(t.Context(), stdin, "bound", file, "--json", "--scorer", "exact").out)[0]["bound"]
	}
	want, last := bound("", pooling), pooling
	for _, name := range []string{"a.MPS.gz", "b.osil", "c.qplib", "d.lp"} {
		next := filepath.Join(t.TempDir(), name)
		succeed(t, "convert", last, next)
		if got := bound(string(testenv.Must(os.ReadFile(next))(t)), "-"); got != want {
			t.Errorf("%s: %v, want %v", name, got, want)
		}
		last = next
	}
}

func TestClpTakesTheCutsOfItsOwnPoint(t *testing.T) {
	lp, point := filepath.Join(t.TempDir(), "first.lp"), filepath.Join(t.TempDir(), "first.sol")
	clp := func(path string) float64 {
		output := testenv.Run(t, "clp", path, "-solve", "-solution", point)
		return testenv.Must(strconv.ParseFloat(regexp.MustCompile(`Optimal objective (\S+)`).FindStringSubmatch(output)[1], 64))(t)
	}
	succeed(t, "bound", example, "--rounds", "0", "--write", lp)
	before := clp(lp)
	args := []string{"separate", example, "--point", point, "--size", "200", "--triangles=false"}
	if cuts := objects(t, succeed(t, append(args, "--json")...).out, "file", "cuts")[0]["cuts"].([]any); len(cuts) < 200 {
		t.Errorf("%d cuts", len(cuts))
	}
	content := strings.Replace(string(testenv.Must(os.ReadFile(lp))(t)), "Bounds\n", succeed(t, args...).out+"Bounds\n", 1)
	if after := clp(testenv.WriteFile(t, "second.lp", content)); after > 0.95*before {
		t.Errorf("the cuts moved Clp's value from %v to %v", before, after)
	}
}
